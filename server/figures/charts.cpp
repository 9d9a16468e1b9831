#include "server/figures/charts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "common/format.hpp"
#include "model/runs/scalars_only.hpp"
#include "model/specimens/specimen.hpp"
#include "server/figures/labels.hpp"
#include "server/results/selection.hpp"

namespace firn::figures {
namespace {

// The widest gap between neighbours, as a share of the whole range.
double widest_gap(const std::vector<double>& ascending) {
  double gap = 0;
  for (std::size_t i = 1; i < ascending.size(); ++i) gap = std::max(gap, ascending[i] - ascending[i - 1]);
  return gap / (ascending.back() - ascending.front());
}

bool suits_log(std::vector<double> values) {
  std::ranges::sort(values);
  if (values.front() <= 0 || values.back() < 7 * values.front()) return false;
  const double linear = widest_gap(values);
  for (double& value : values) value = std::log(value);
  return widest_gap(values) < 0.999 * linear;
}

void thin(std::vector<Point>& points, std::size_t most) {
  std::vector<Point> kept;
  for (const std::size_t i : spread(points.size(), most)) kept.push_back(points[i]);
  points = std::move(kept);
}

server::Observations observe_with(storage::Store& store, const v1::PlotRequest& request,
                                  server::Wanted wanted, Names more) {
  const v1::DataSource& source = request.data();
  more.insert(more.end(), request.by().begin(), request.by().end());
  more.insert(more.end(), request.panels().begin(), request.panels().end());
  if (!source.has_measurements()) {
    // Naming the axes keeps a run that several points share in each of them.
    const Names axes = store.read([&](storage::Database& database) {
      return server::Selection(database, {source.studies().begin(), source.studies().end()}, {}).axes();
    });
    more.insert(more.end(), axes.begin(), axes.end());
  }
  wanted.more = [&](const Names&) { return more; };
  return server::observe(store, source, wanted);
}

}  // namespace

server::Observations observe_for(storage::Store& store, const v1::PlotRequest& request, const std::string& y,
                                 Names more) {
  return observe_with(store, request, {.numbers = {y}}, std::move(more));
}

server::Observations observe_mapped(storage::Store& store, const v1::PlotRequest& request,
                                    const std::string& y, Names more) {
  return observe_with(store, request, {.numbers = {y}, .whole_runs = true}, std::move(more));
}

std::string notched_condition() {
  std::vector<std::string> tests;
  for (const model::Specimen* specimen : model::specimens())
    tests.push_back(fmt::format("(test = {} and {} > 0)", specimen->name(), specimen->notch_parameter()));
  return fmt::format("{}", fmt::join(tests, " or "));
}

server::Observations observe_runs(storage::Store& store, const v1::PlotRequest& request, Names more,
                                  bool whole) {
  if (request.data().has_measurements())
    throw std::invalid_argument("this figure needs a study's runs; with --csv, plot a result or a fit");
  more.insert(more.end(), {"run", "realization", "outcome"});
  server::Observations runs =
      observe_with(store, request,
                   {.numbers = {"steps"}, .unbroken = server::Wanted::Unbroken::taken, .whole_runs = whole},
                   std::move(more));
  runs.notes.clear();  // they count the runs used, of which a figure may show only some
  if (runs.failed + runs.unfinished > 0)
    runs.notes.push_back("no result yet for " + counted(runs.failed + runs.unfinished, "run"));
  if (runs.scalars_only > 0)
    runs.notes.push_back(
        fmt::format("{} left out: {}", counted(runs.scalars_only, "run"), model::scalars_only_mend));
  return runs;
}

Placement placement_of(const v1::PlotRequest& request, Names axes, std::string x) {
  return {.axes = std::move(axes),
          .x = std::move(x),
          .by = {request.by().begin(), request.by().end()},
          .panels = {request.panels().begin(), request.panels().end()},
          .columns = request.columns()};
}

std::size_t limit_of(const v1::PlotRequest& request, std::size_t usual) {
  return request.limit() > 0 ? request.limit() : usual;
}

std::string longest_axis(const inference::Dataset& data, const Names& axes) {
  std::string longest;
  std::size_t most = 1;
  for (const std::string& axis : axes) {
    const std::size_t levels = count_levels(data, {axis});
    if (levels > most) longest = axis;
    most = std::max(most, levels);
  }
  return longest;
}

std::vector<double> use_as_x(Figure& figure, const server::Observations& observations,
                             const std::string& column) {
  const std::vector<inference::Cell>& cells = observations.data.column(column);
  figure.x = axis_for(observations.column(column));
  if (std::ranges::all_of(cells,
                          [](const inference::Cell& cell) { return std::holds_alternative<double>(cell); })) {
    std::vector<double> values = observations.data.numbers(column);
    if (suits_log(values)) figure.x.scale = Axis::Scale::log;
    return values;
  }
  const inference::Grouping grouping = group_rows(observations.data, {column});
  figure.x = axis_for({.name = column});
  for (const inference::Group& group : grouping.groups)
    figure.x.categories.push_back(cell_label(observations.column(column), group[0].second));
  return {grouping.of_row.begin(), grouping.of_row.end()};
}

void add_means(Figure& figure, const server::Observations& rows, const std::vector<Slot>& slots,
               const std::vector<double>& x, const v1::PlotRequest& request, Series::Style style) {
  const std::vector<double> y = rows.data.numbers(figure.y.name);
  const std::size_t most = std::max<std::size_t>(50, 4000 / slots.size());
  bool thinned = false;
  for (const Slot& slot : slots) {
    Series singles{"value", Series::Style::dots, slot.pen, slot.group},
        means{"mean", style, slot.pen, slot.group};
    std::map<double, std::vector<std::size_t>> by_x;
    for (const std::size_t row : slot.rows) {
      by_x[x[row]].push_back(row);
      if (request.points()) singles.points.push_back({x[row], y[row]});
    }
    for (const auto& [at, members] : by_x) {
      std::vector<double> values;
      for (const std::size_t row : members) values.push_back(y[row]);
      const auto count = static_cast<double>(values.size());
      const double mean = inference::mean(values);
      const double bar =
          inference::sample_deviation(values) / (request.bars() == "se" ? std::sqrt(count) : 1);
      means.points.push_back({at, mean, mean - bar, mean + bar, count, rows.point_of(members)});
    }
    // A line would suggest an order among categories, and would only scribble over scattered values.
    if (!figure.x.categories.empty() || by_x.size() > 30) means.style = Series::Style::symbols;
    if (!figure.x.categories.empty()) singles.shift = means.shift = 5 * (slot.pen - (figure.pens - 1) / 2.0);
    for (Series* series : {&singles, &means}) {
      thinned = thinned || series->points.size() > most;
      thin(series->points, most);
      if (!series->points.empty()) figure.panels[slot.panel].series.push_back(std::move(*series));
    }
  }
  if (thinned)
    figure.notes.push_back(fmt::format("at most {} points of a series are shown, evenly spread", most));
}

std::string means_caption(const Figure& figure, const v1::PlotRequest& request) {
  double least = HUGE_VAL, most = 0;
  bool singles = false;
  for (const Panel& panel : figure.panels) {
    for (const Series& series : panel.series) {
      for (const Point& point : series.points) {
        singles = singles || point.count == 1;
        if (point.count > 1) least = std::min(least, point.count);
        if (point.count > 1) most = std::max(most, point.count);
      }
    }
  }
  if (most == 0) return "Each symbol is a single value.";
  return fmt::format("Symbols are means of {} values, and bars are ± one standard {}{}.{}",
                     least == most ? number_text(most) : number_text(least) + " to " + number_text(most),
                     request.bars() == "se" ? "error" : "deviation",
                     singles ? "; a symbol with no bar is one value" : "",
                     request.points() ? " Dots are single values." : "");
}

void apply_scales(Figure& figure, const v1::PlotRequest& request) {
  for (const auto& [axis, scale] :
       {std::pair{&figure.x, request.x_scale()}, std::pair{&figure.y, request.y_scale()}}) {
    if (scale.empty()) continue;
    if (!axis->categories.empty() || axis->scale == Axis::Scale::weibull || figure.panels[0].picture)
      throw std::invalid_argument("the scale of " + axis->name + " is fixed in this figure; drop the option");
    axis->scale = scale == "log" ? Axis::Scale::log : Axis::Scale::linear;
  }
  std::int64_t lost = 0;
  for (Panel& panel : figure.panels) {
    for (Series& series : panel.series) {
      const auto erased = std::erase_if(series.points, [&](const Point& point) {
        return (figure.x.scale == Axis::Scale::log && point.x <= 0) ||
               (figure.y.scale == Axis::Scale::log && point.y <= 0);
      });
      if (series.role != "fit") lost += static_cast<std::int64_t>(erased);
    }
  }
  if (lost > 0)
    figure.notes.push_back("a logarithmic axis leaves out " + counted(lost, "point") + " at or below zero");
}

}  // namespace firn::figures
