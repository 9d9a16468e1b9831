#include "server/figures/curve_figures.hpp"

#include <fmt/format.h>

#include <map>

#include "common/format.hpp"
#include "model/runs/results.hpp"
#include "model/specimens/specimen.hpp"
#include "server/answers/measured_curves.hpp"
#include "server/figures/charts.hpp"
#include "server/figures/labels.hpp"
#include "server/results/stored.hpp"
#include "storage/runs.hpp"

namespace firn::figures {
namespace {

using Style = Series::Style;

// What the runs' tests draw, if they agree; or else what every test has.
model::Presentation presentation_of(storage::Store& store, const server::Observations& runs) {
  const std::vector<double> numbers = runs.data.numbers("run");
  const inference::Grouping kinds = group_rows(runs.data, {"test", "specimen"});
  std::map<std::size_t, std::int64_t> examples;
  for (std::size_t row = 0; row < numbers.size(); ++row)
    examples.try_emplace(kinds.of_row[row], static_cast<std::int64_t>(numbers[row]));
  std::vector<model::Presentation> all;
  for (const auto& example : examples) {
    const Record settings =
        store.read([&](storage::Database& db) { return server::spec_of(db, example.second).settings; });
    all.push_back(model::specimen_of(settings).presentation(settings));
    if (all.back().curve_x != all[0].curve_x || all.back().curve_y != all[0].curve_y)
      return {.curve_x = "strain", .curve_y = "stress", .displacement = "displacement"};
  }
  return all.at(0);
}

// The test's own axes if the measured curves have them; or else any that they share with the runs.
void suit_measured(model::Presentation& usual, const std::vector<Traces>& measured, const Traces& run) {
  const auto first_shared = [&](const Names& names) {
    const auto found = std::ranges::find_if(names, [&](const std::string& name) {
      return server::all_have(measured, name) && run.contains(name);
    });
    if (found == names.end()) throw std::invalid_argument(server::no_shared_columns);
    return *found;
  };
  usual.curve_y = first_shared({usual.curve_y, "load", "stress"});
  usual.curve_x = first_shared(
      {usual.curve_y == "load" ? "displacement" : usual.curve_x, "displacement", "opening", "strain"});
}

// The test's own x and y, and then those for the opening and for each gauge.
std::vector<std::pair<std::string, std::string>> plotted_pairs(const model::Presentation& usual,
                                                               const Traces& curve) {
  std::vector pairs{std::pair(usual.curve_x, usual.curve_y)};
  for (const model::Column& column : model::curve_columns()) {
    const std::string& name = column.name;
    if (!curve.contains(name) || (name != "opening" && !name.starts_with("gauge_"))) continue;
    const auto pair =
        curve.contains("time") ? std::pair(std::string("time"), name) : std::pair(name, usual.curve_y);
    if (pair != pairs[0]) pairs.push_back(pair);
  }
  return pairs;
}

}  // namespace

std::pair<Axis, std::string> curve_axis(std::string name, const model::Presentation& presentation) {
  if (name == presentation.displacement) name = "displacement";
  const auto column = std::ranges::find(model::curve_columns(), name, &model::Column::name);
  if (column == model::curve_columns().end()) {
    throw std::invalid_argument(fmt::format("a curve has no '{}'; choose from {}", name,
                                            fmt::join(names_of(model::curve_columns()), ", ")));
  }
  std::string words = name == "displacement" ? presentation.displacement : name;
  std::ranges::replace(words, '_', ' ');
  Axis axis = name == "strain" ? Axis{name, "Strain (%)", 0.01}
              : name == "time" ? Axis{name, "Time (µs)", 1e-6}
                               : axis_for(name, capitalised(words), column->dimension);
  axis.from_zero = true;
  return {axis, words};
}

std::vector<Point> points_of(const std::vector<double>& xs, const std::vector<double>& ys) {
  std::vector<Point> points(std::min(xs.size(), ys.size()));
  for (std::size_t at = 0; at < points.size(); ++at) points[at] = {xs[at], ys[at]};
  return points;
}

Figure curves_figure(storage::Store& store, const v1::PlotRequest& request) {
  const server::Observations runs = observe_runs(store, request, {"test", "specimen"});
  model::Presentation usual = presentation_of(store, runs);
  const bool as_band = request.has_curves();
  if (as_band)
    suit_measured(usual, server::curves_in(request.curves()), store.read([&](storage::Database& db) {
      return load_result(db, runs.runs[0], false).curve;
    }));
  const auto [x_axis, x_words] = curve_axis(request.x().empty() ? usual.curve_x : request.x(), usual);
  const auto [y_axis, y_words] = curve_axis(request.y().empty() ? usual.curve_y : request.y(), usual);
  Figure figure{.x = x_axis, .y = y_axis, .notes = runs.notes};
  Placement placement = placement_of(request, runs.axes);
  placement.colours = !request.panels().empty() || as_band;
  // Where a panel for each point would be too many, the longest axis takes the colours.
  if (!placement.colours && placement.by.empty() && count_levels(runs.data, runs.axes) > 12)
    placement.by = {longest_axis(runs.data, runs.axes)};
  const std::vector<Slot> slots = arrange(figure, runs.data, runs.columns, placement);
  for (LegendEntry& entry : figure.legend) entry.style = Style::line;
  const bool by_realization = figure.legend.empty() && !as_band;
  if (by_realization) figure.pens = 7;

  const std::size_t most =
      limit_of(request, as_band ? 100 : std::clamp<std::size_t>(240 / slots.size(), 1, 10));
  const std::vector<double> numbers = runs.data.numbers("run");
  std::int64_t shown = 0, unbroken = 0, lacking = 0, disconnected = 0, all = 0;
  bool has_bands = false;
  for (const Slot& slot : slots) {
    all += std::ssize(slot.rows);
    std::vector<Series> curves;
    for (std::size_t i = 0; i < std::min(most, slot.rows.size()); ++i) {
      const std::size_t row = slot.rows[i];
      const storage::RunResult result = store.read([&](storage::Database& database) {
        return load_result(database, static_cast<std::int64_t>(numbers[row]), false);
      });
      disconnected += model::is_disconnected(result.summary["outcome"]) ? 1 : 0;
      const auto xs = result.curve.find(figure.x.name), ys = result.curve.find(figure.y.name);
      if (xs == result.curve.end() || ys == result.curve.end()) {
        ++lacking;
        continue;
      }
      ++shown;
      const bool broken = model::broke(result.summary["outcome"]),
                 elastic = model::is_elastic(result.summary["outcome"]);
      unbroken += result.summary.is("outcome", "unbroken") ? 1 : 0;
      Series series{broken    ? "broken"
                    : elastic ? "elastic"
                              : "unbroken",
                    broken || elastic ? Style::line : Style::dashed_line,
                    by_realization ? static_cast<int>(i) % figure.pens : slot.pen, slot.group};
      if (inference::cell_in(slot.group, "run") == nullptr) series.group.emplace_back("run", numbers[row]);
      series.points = points_of(xs->second, ys->second);
      curves.push_back(std::move(series));
    }
    if (as_band && curves.size() > 2) {
      curves = band_of(curves);
      has_bands = true;
    }
    std::ranges::move(curves, std::back_inserter(figure.panels[slot.panel].series));
  }
  if (shown == 0) {
    throw std::invalid_argument(
        fmt::format("these runs have no curve of {} against {}: an opening needs a notched beam, a disc or "
                    "compression, a gauge "
                    "needs [[gauges]], time needs an impact, a load in 2D needs a thickness, and "
                    "runs of the first release have only stress and strain",
                    y_words, x_words));
  }
  if (lacking > 0) figure.notes.push_back("there is no such curve for " + counted(lacking, "run"));
  if (disconnected > 0)
    figure.notes.push_back(counted(disconnected, "run") + " had no load path, and so no curve");
  if (has_bands) unbroken = 0;
  if (as_band && figure.legend.empty()) figure.legend.push_back({"simulated", Style::line, 0});
  if (unbroken > 0) figure.legend.push_back({"unbroken", Style::dashed_line});
  if (shown + lacking < all)
    figure.notes.push_back(fmt::format("the first {} of each group are shown; --limit changes that",
                                       counted(static_cast<std::int64_t>(most), "run")));
  figure.caption =
      fmt::format("{} against {} in {}.{}{}", capitalised(y_words), x_words, counted(shown, "run"),
                  by_realization && shown > std::ssize(slots) ? " Colours tell realizations apart." : "",
                  unbroken > 0 ? " A dashed run did not break, so its peak is no strength." : "");
  if (has_bands)
    figure.caption +=
        " Solid lines are their medians, and dashed ones bound the middle 90 %, for as long as half of the "
        "runs go on.";
  if (as_band) add_measured(figure, request.curves());
  return figure;
}

std::vector<Figure> test_figures(const std::vector<RunCurve>& runs, int pens) {
  std::vector<Figure> figures;
  for (const RunCurve& run : runs) {
    const model::Presentation usual = model::specimen_of(run.settings).presentation(run.settings);
    for (const auto& [x, y] : plotted_pairs(usual, run.curve)) {
      const auto [x_axis, x_words] = curve_axis(x, usual);
      const auto [y_axis, y_words] = curve_axis(y, usual);
      auto figure = std::ranges::find(figures, std::pair(x_axis.label, y_axis.label),
                                      [](const Figure& one) { return std::pair(one.x.label, one.y.label); });
      if (figure == figures.end())
        figure = figures.insert(
            figure, {.kind = "curves", .x = x_axis, .y = y_axis, .panels = {Panel()}, .pens = pens});
      if (run.curve.contains(x) && run.curve.contains(y)) {
        figure->panels[0].series.push_back({run.outcome,
                                            run.outcome == "unbroken" ? Style::dashed_line : Style::line,
                                            run.pen,
                                            {{"run", static_cast<double>(run.run)}},
                                            points_of(run.curve.at(x), run.curve.at(y))});
      }
    }
  }
  return figures;
}

}  // namespace firn::figures
