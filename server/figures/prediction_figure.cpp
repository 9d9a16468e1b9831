// Strength against size, on to where it is predicted.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "server/answers/presentation.hpp"
#include "server/figures/charts.hpp"
#include "server/figures/labels.hpp"

namespace firn::figures {
namespace {

using server::Predicted;
using Places = std::vector<const Predicted::Place*>;

constexpr int tests_pen = -1;

Series tests_of(const Predicted::Place& place) {
  constexpr std::size_t most = 1000;
  Series tests{"value", Series::Style::dots, tests_pen, place.group};
  if (place.materials.size() > 1) return tests;
  const std::vector<inference::Specimen>& all = place.materials[0]->predictor.specimens();
  for (const std::size_t i : spread(all.size(), most)) {
    if (!all[i].censored) tests.points.push_back({all[i].size, all[i].strength});
  }
  return tests;
}

// The places differ only in their size.
void add_statistic(Panel& panel, const Predicted& predicted, const Places& places, std::size_t index) {
  constexpr int steps = 24;
  const Predicted::Place& first = *places[0];
  const std::vector<inference::Specimen>& tested = first.materials[0]->predictor.specimens();
  inference::Group group = first.group;
  group.emplace_back("statistic", server::statistic_text(predicted.statistics[index]));
  const int pen = static_cast<int>(index);
  Series asked{"prediction", Series::Style::symbols, pen, group},
      line{"fit", Series::Style::line, pen, group};
  Series lower{"lower bound", Series::Style::dashed_line, pen, group},
      upper{"upper bound", Series::Style::dashed_line, pen, group};
  double from = tested.front().size, to = tested.back().size;
  for (const Predicted::Place* place : places) {
    const inference::Prediction& one = place->predictions[index];
    if (!one.reason.empty()) continue;
    asked.points.push_back({place->size, one.value, one.interval.lower, one.interval.upper});
    from = std::min(from, place->size);
    to = std::max(to, place->size);
  }
  for (int step = 0; step <= steps && to > from; ++step) {
    const double size = from * std::pow(to / from, 1.0 * step / steps);
    const inference::Prediction one = first.at_any_size(size, predicted.statistics[index]);
    if (!one.reason.empty() || !one.is_assumed()) continue;
    line.points.push_back({size, one.value});
    lower.points.push_back({size, one.interval.lower});
    upper.points.push_back({size, one.interval.upper});
  }
  asked.shift = 4 * (pen - (static_cast<double>(predicted.statistics.size()) - 1) / 2);
  panel.series.insert(panel.series.end(), {lower, upper, line, asked});
}

Figure size_figure(const Predicted& predicted, const v1::PlotRequest& request) {
  constexpr std::size_t most_panels = 9, most_statistics = 5;
  const server::Observations& rows = predicted.observations;
  if (predicted.x.empty())
    throw std::invalid_argument("this figure runs along a size; name one in --at, such as 'size = 500 mm'");
  if (predicted.statistics.size() > most_statistics)
    throw std::invalid_argument(
        fmt::format("a figure has room for {} statistics; ask for fewer quantiles", most_statistics));
  Figure figure{.x = axis_for(rows.column(predicted.x)),
                .y = axis_for(rows.column(predicted.y)),
                .pens = static_cast<int>(predicted.statistics.size()),
                .notes = cautions_about(predicted)};
  figure.x.scale = Axis::Scale::log;
  figure.notes.insert(figure.notes.end(), rows.notes.begin(), rows.notes.end());

  std::vector<Places> by_group;
  for (const Predicted::Place& place : predicted.places) {
    const auto same =
        std::ranges::find(by_group, place.group, [](const Places& places) { return places[0]->group; });
    (same == by_group.end() ? by_group.emplace_back() : *same).push_back(&place);
  }
  if (by_group.size() > most_panels)
    figure.notes.push_back(
        fmt::format("{} of {} groups are shown; choose with --at or --where", most_panels, by_group.size()));
  for (const std::size_t i : spread(by_group.size(), most_panels)) {
    Panel& panel = figure.panels.emplace_back(Panel{group_label(rows.columns, by_group[i][0]->group)});
    panel.series.push_back(tests_of(*by_group[i][0]));
    for (std::size_t index = 0; index < predicted.statistics.size(); ++index)
      add_statistic(panel, predicted, by_group[i], index);
    std::erase_if(panel.series, [](const Series& series) { return series.points.empty(); });
  }
  wrap_panels(figure, request.columns());
  for (int pen = 0; pen < figure.pens; ++pen)
    figure.legend.push_back(
        {server::statistic_text(predicted.statistics[pen]), Series::Style::joined_symbols, pen});
  figure.caption = fmt::format(
      "{} against {}. Dots are single specimens that broke, and symbols are the predictions. Dashed lines "
      "and bars are {:g} % intervals, which include the doubt about the law.",
      figure.y.label, phrase_for(predicted.x), 100 * predicted.confidence);
  return figure;
}

}  // namespace

Figure prediction_figure(const server::AnyPrediction& any, const v1::PlotRequest& request) {
  if (const auto* part = std::get_if<server::PredictedPart>(&any)) return part_figure(*part, request);
  const auto& predicted = std::get<Predicted>(any);
  const bool has_sizes = !predicted.x.empty() && predicted.places[0].materials[0]->predictor.sizes() > 1;
  return has_sizes || predicted.tails().empty() ? size_figure(predicted, request)
                                                : tail_figure(predicted, request);
}

}  // namespace firn::figures
