// A Weibull plot of all the levels of a tail, under the families that fit the first.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/lists.hpp"
#include "server/figures/charts.hpp"
#include "server/figures/fit_figures.hpp"
#include "server/figures/labels.hpp"

namespace firn::figures {
namespace {

using Style = Series::Style;

const Names family_names{"weibull", "lognormal", "gumbel"};

// The line ends where it leaves the figure.
Series family_line(const inference::FamilyFit& family, const std::vector<Point>& simulated,
                   inference::Group group) {
  constexpr int steps = 100;
  constexpr double margin = 0.6;
  group.emplace_back("tail", family.name);
  Series line{"fit", Style::line,
              static_cast<int>(std::ranges::find(family_names, family.name) - family_names.begin()), group};
  const double first = std::log(-std::log1p(-simulated.front().y)),
               last = std::log(-std::log1p(-simulated.back().y));
  for (int step = 0; step <= steps; ++step) {
    const double probability = -std::expm1(-std::exp(std::lerp(first, last, 1.0 * step / steps)));
    if (const double value = family.quantile(probability); value > margin * simulated.front().x)
      line.points.push_back({value, probability});
  }
  return line;
}

Panel panel_of(const inference::Tail& tail, const inference::Group& group, double confidence) {
  constexpr int steps_a_level = 4;
  Panel panel;
  const std::vector<Point> points = thinned_for_weibull(tail.points(), 0);
  for (const inference::TailVerdict& verdict : tail.verdicts())
    panel.series.push_back(family_line(verdict.family, points, group));
  Series lower{"lower bound", Style::dashed_line, -1, group},
      upper{"upper bound", Style::dashed_line, -1, group};
  for (int step = steps_a_level * tail.levels(); step >= steps_a_level; --step) {
    const double probability = std::pow(inference::probability_after(1), 1.0 * step / steps_a_level);
    const inference::Interval interval = tail.quantile(probability, confidence).interval;
    if (interval.lower > 0) lower.points.push_back({interval.lower, probability});
    if (std::isfinite(interval.upper)) upper.points.push_back({interval.upper, probability});
  }
  panel.series.insert(panel.series.end(), {lower, upper, {"value", Style::dots, -1, group, points}});
  std::erase_if(panel.series, [](const Series& series) { return series.points.empty(); });
  return panel;
}

}  // namespace

Figure tail_figure(const server::Predicted& predicted, const v1::PlotRequest& request) {
  constexpr std::size_t most_panels = 9;
  const server::Observations& rows = predicted.observations;
  Figure figure{.x = axis_for(rows.column(predicted.y)),
                .y = {"probability", "Probability of failure", 1, Axis::Scale::weibull},
                .pens = static_cast<int>(family_names.size()),
                .notes = cautions_about(predicted)};
  figure.x.scale = Axis::Scale::log;
  figure.notes.insert(figure.notes.end(), rows.notes.begin(), rows.notes.end());
  const std::vector<server::Predicted::SimulatedTail> tails = predicted.tails();
  if (tails.size() > most_panels)
    figure.notes.push_back(
        fmt::format("{} of {} tails are shown; choose with --where", most_panels, tails.size()));
  figure.caption = fmt::format(
      "Weibull plot by subset simulation. Dots are the samples of each level, and dashed lines bound their "
      "{:g} % "
      "interval. The coloured lines are fitted to the first level alone.",
      100 * predicted.confidence);
  for (const std::size_t i : spread(tails.size(), most_panels)) {
    Panel& panel = figure.panels.emplace_back(panel_of(*tails[i].tail, tails[i].at, predicted.confidence));
    panel.title = group_label(rows.columns, tails[i].at);
    figure.caption += fmt::format(" {}, {}.", panel.title.empty() ? "Of those" : "At " + panel.title,
                                  server::verdict_text(*tails[i].tail));
  }
  wrap_panels(figure, request.columns());
  for (int pen = 0; pen < figure.pens; ++pen) figure.legend.push_back({family_names[pen], Style::line, pen});
  return figure;
}

}  // namespace firn::figures
