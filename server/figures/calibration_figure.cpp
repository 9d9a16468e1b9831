// The values of the free parameters that fit a laboratory's strengths.
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "server/figures/charts.hpp"
#include "server/figures/curve_figures.hpp"
#include "server/figures/labels.hpp"

namespace firn::figures {
namespace {

using server::Calibrated;

std::size_t free_index(const Calibrated& calibrated, const std::string& name, std::size_t usual) {
  if (name.empty()) return usual;
  const auto found = std::ranges::find(calibrated.free, name, &inference::FreeParameter::name);
  if (found == calibrated.free.end())
    throw std::invalid_argument("'" + name + "' is not one of the free parameters");
  return found - calibrated.free.begin();
}

void draw_profile(Figure& figure, const Calibrated& calibrated) {
  const inference::Calibration& result = calibrated.result;
  figure.y = {"misfit", "Misfit above the best, −2 Δ ln L"};
  figure.y.from_zero = true;
  Series profile{"profile", Series::Style::line}, level{"threshold", Series::Style::dashed_line, -1};
  for (const auto& [value, excess] : result.parameters[0].profile) profile.points.push_back({value, excess});
  level.points = {{profile.points.front().x, result.threshold}, {profile.points.back().x, result.threshold}};
  figure.panels[0].series = {profile};
  const std::string name = phrase_for(calibrated.free[0].name);
  if (!result.fits()) {
    figure.caption = fmt::format(
        "No value of {} fits the measurements. This is how much further each misses them than the nearest "
        "one.",
        name);
    return;
  }
  figure.panels[0].series = {level, profile};
  figure.caption = fmt::format(
      "How much worse each value of {} fits the measurements than the best one. Those under the dashed line "
      "are its {:g} % interval.",
      name, 100 * calibrated.confidence);
}

void draw_region(Figure& figure, const Calibrated& calibrated, std::size_t x, std::size_t y) {
  const inference::Calibration& result = calibrated.result;
  figure.y = axis_for(calibrated.sweep.column(calibrated.free[y].name));
  std::set<std::pair<double, double>> swept;
  for (const inference::Trial& trial : calibrated.trials) {
    for (const inference::Trial::Point& point : trial.sweep) swept.emplace(point.values[x], point.values[y]);
  }
  Series sweep{"sweep", Series::Style::symbols, -1}, outline{"region", Series::Style::line, 0};
  for (const auto& [across, up] : swept) sweep.points.push_back({across, up});
  std::map<double, inference::Interval> columns;
  for (const std::vector<double>& inside : result.region) {
    inference::Interval& column =
        columns.try_emplace(inside[x], inference::Interval{inside[y], inside[y]}).first->second;
    column = {std::min(column.lower, inside[y]), std::max(column.upper, inside[y])};
  }
  for (const auto& [across, column] : columns) outline.points.push_back({across, column.lower});
  for (auto column = columns.rbegin(); column != columns.rend(); ++column)
    outline.points.push_back({column->first, column->second.upper});
  outline.points.push_back(outline.points.front());
  figure.panels[0].series = {sweep};
  figure.pens = 2;
  figure.legend = {{"swept", Series::Style::symbols, -1}};
  if (result.fits()) {
    figure.panels[0].series.push_back(outline);
    figure.legend.push_back({"fits the measurements", Series::Style::line, 0});
  }
  const bool is_determined = result.parameters[x].determined && result.parameters[y].determined;
  figure.panels[0].series.push_back(
      {"best", Series::Style::symbols, 1, {}, {{result.best_swept(x), result.best_swept(y)}}});
  figure.legend.push_back({is_determined   ? "best"
                           : result.fits() ? "best, but not determined"
                                           : "misses them least",
                           Series::Style::symbols, 1});
  const std::string names =
      phrase_for(calibrated.free[x].name) + " and " + phrase_for(calibrated.free[y].name);
  figure.caption = result.fits() ? fmt::format("The values of {} that fit the measurements.", names)
                                 : fmt::format("No values of {} fit the measurements.", names);
  if (is_determined)
    figure.caption +=
        fmt::format(" The outline's extent along each axis is that parameter's {:g} % interval.",
                    100 * calibrated.confidence);
}

Figure against_reading(const server::CurvesCompared& curves, std::size_t reading) {
  Figure figure{.x = curve_axis(curves.readings[reading]).first,
                .y = curve_axis(curves.load).first,
                .panels = {Panel()}};
  for (std::size_t i = 0; i < curves.measured.size(); ++i) {
    const inference::Polyline& own = curves.measured[i][reading];
    figure.panels[0].series.push_back(
        {"measured", Series::Style::line, -1, {{"measured", curves.names[i]}}, points_of(own.x, own.y)});
  }
  const inference::Polyline& best = curves.result.best[reading];
  figure.panels[0].series.push_back({"fit", Series::Style::line, 0, {}, points_of(best.x, best.y)});
  figure.legend = {{"measured", Series::Style::line},
                   {curves.result.found.fits() ? "best fit" : "misses them least", Series::Style::line, 0}};
  suit_units(figure);
  return figure;
}

Figure of_curves(const server::CurvesCompared& curves, const v1::PlotRequest& request) {
  if (!request.x().empty() || !request.y().empty())
    throw std::invalid_argument("a calibration on curves draws those curves; drop --x and --y");
  Figure figure = against_reading(curves, 0);
  if (curves.readings.size() > 1) figure.beside.push_back(against_reading(curves, 1));
  figure.caption =
      "The measured curves, and that of the calibrated material with any compliance of the machine.";
  return figure;
}

Figure of_strengths(const Calibrated& calibrated, const v1::PlotRequest& request) {
  const std::size_t x = free_index(
      calibrated, request.x(), request.y() == calibrated.free[0].name && calibrated.free.size() > 1 ? 1 : 0);
  Figure figure{.x = axis_for(calibrated.sweep.column(calibrated.free[x].name)), .panels = {Panel()}};
  if (calibrated.free.size() == 1) {
    draw_profile(figure, calibrated);
  } else {
    const std::size_t y = free_index(calibrated, request.y(), x == 0 ? 1 : 0);
    if (x == y) throw std::invalid_argument("--x and --y must name different parameters");
    draw_region(figure, calibrated, x, y);
  }
  return figure;
}

}  // namespace

Figure calibration_figure(const Calibrated& calibrated, const v1::PlotRequest& request) {
  Figure figure =
      calibrated.curves ? of_curves(*calibrated.curves, request) : of_strengths(calibrated, request);
  for (std::size_t i = 0; i < calibrated.free.size(); ++i) {
    const inference::Calibration::Found& found = calibrated.result.parameters[i];
    if (!found.determined)
      figure.notes.push_back(calibrated.free[i].name + " is not determined: " + found.reason);
  }
  figure.notes.insert(figure.notes.end(), calibrated.notes.begin(), calibrated.notes.end());
  return figure;
}

}  // namespace firn::figures
