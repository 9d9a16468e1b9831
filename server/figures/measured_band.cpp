// A laboratory's curves over the band of the simulated ones.
#include <fmt/format.h>

#include <algorithm>

#include "common/format.hpp"
#include "server/answers/measured_curves.hpp"
#include "server/figures/curve_figures.hpp"
#include "server/figures/kinds.hpp"

namespace firn::figures {
namespace {

using Style = Series::Style;

// Where a curve first gets to each of the ascending `places`. It has none beyond its end.
std::vector<double> heights_at(const std::vector<Point>& curve, const std::vector<double>& places) {
  std::vector<double> heights;
  for (std::size_t i = 1; i < curve.size(); ++i) {
    const Point &from = curve[i - 1], &to = curve[i];
    while (heights.size() < places.size() && places[heights.size()] <= to.x && to.x > from.x)
      heights.push_back(
          std::lerp(from.y, to.y, std::max(0.0, (places[heights.size()] - from.x) / (to.x - from.x))));
  }
  return heights;
}

}  // namespace

std::vector<Series> band_of(const std::vector<Series>& runs) {
  constexpr int steps = 300;
  constexpr double outside = 0.05;
  double end = 0;
  for (const Series& run : runs) end = std::max(end, std::ranges::max(run.points, {}, &Point::x).x);
  // Closer together at first, where a curve with a long tail has its peak.
  std::vector<double> places(steps + 1);
  for (int i = 0; i <= steps; ++i) places[i] = end * std::pow(1.0 * i / steps, 2);
  std::vector<std::vector<double>> heights(places.size());
  for (const Series& run : runs) {
    const std::vector<double> own = heights_at(run.points, places);
    for (std::size_t i = 0; i < own.size(); ++i) heights[i].push_back(own[i]);
  }
  inference::Group group = runs[0].group;
  std::erase_if(group, [](const auto& cell) { return cell.first == "run"; });
  std::vector<Series> band{{"lower bound", Style::dashed_line, runs[0].pen, group},
                           {"median", Style::line, runs[0].pen, group},
                           {"upper bound", Style::dashed_line, runs[0].pen, group}};
  // A test ends where its sample has failed, so those that go on are no fair choice.
  for (std::size_t i = 0; i < places.size() && 2 * heights[i].size() >= runs.size(); ++i) {
    const std::array shares{outside, 0.5, 1 - outside};
    for (std::size_t line = 0; line < band.size(); ++line)
      band[line].points.push_back({.x = places[i],
                                   .y = inference::quantile(heights[i], shares.at(line)),
                                   .count = static_cast<double>(heights[i].size())});
  }
  return band;
}

void add_measured(Figure& figure, const v1::MeasuredCurves& measured) {
  const std::vector<Traces> curves = server::curves_in(measured);
  for (const std::string& name : {figure.x.name, figure.y.name}) {
    if (!server::all_have(curves, name))
      throw std::invalid_argument(
          fmt::format("the measured curves have no {}; name its column with --column, give the specimens' "
                      "sizes, or choose "
                      "other axes with --x and --y",
                      name));
  }
  for (Panel& panel : figure.panels) {
    for (std::size_t i = 0; i < curves.size(); ++i) {
      panel.series.push_back({"measured",
                              Style::line,
                              -1,
                              {{"measured", measured.tests(static_cast<int>(i)).name()}},
                              points_of(curves[i].at(figure.x.name), curves[i].at(figure.y.name))});
    }
  }
  figure.legend.push_back({"measured", Style::line});
  figure.caption += fmt::format(" Black is measured, in {}, without the slack at the start.",
                                counted(std::ssize(curves), "test"));
  for (const std::string& note : measured.notes()) figure.notes.push_back("the measured curves: " + note);
}

}  // namespace firn::figures
