#include "server/answers/avalanches.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "common/activity.hpp"
#include "common/rpc/wire.hpp"
#include "server/answers/measurements.hpp"
#include "server/answers/presentation.hpp"
#include "server/results/stored.hpp"

namespace firn::server {
namespace {

using inference::AvalancheFit;
using inference::Cell;

// Of one point.
struct Gathered {
  std::vector<std::vector<double>> by_test;
  double complete_from = 0;
};

using Gaps = std::map<std::string, std::int64_t>;

Gathered events_of_runs(storage::Store& store, const Avalanches& found, const std::vector<std::size_t>& rows,
                        Gaps& gaps) {
  Gathered gathered;
  for (const std::size_t row : rows) {
    report_headway("reading events", static_cast<std::int64_t>(row), std::ssize(found.rows.runs));
    storage::RunResult result =
        store.read([&](storage::Database& db) { return load_result(db, found.rows.runs[row], false); });
    if (const std::string gap = gap_in_events(result); !gap.empty()) ++gaps[gap];
    if (result.events.empty()) continue;
    const std::vector<double>&sizes = result.events.at(found.size.name),
          &early = result.events.at("before_peak");
    std::vector<double>& own = gathered.by_test.emplace_back();
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      if (early[i] != 0) own.push_back(sizes[i]);
    }
    if (result.summary.number("events") <= static_cast<double>(sizes.size())) continue;
    if (found.size.name != "bonds")
      throw std::invalid_argument(
          "a run with very many events keeps the largest by their bonds, so leave out --y");
    gathered.complete_from = std::max(gathered.complete_from, std::ranges::min(sizes) + 1);
  }
  return gathered;
}

Gathered events_of_table(const Avalanches& found, const std::vector<std::size_t>& rows) {
  const inference::Dataset& data = found.rows.data;
  std::map<Cell, std::vector<double>> by_test;
  for (const std::size_t row : rows) {
    const double size = std::get<double>(data.column(found.size.name)[row]);
    if (!(size > 0))
      throw std::invalid_argument(fmt::format(
          "an event's {} must be positive, but one is {}; leave it out with --where", found.size.name, size));
    const Cell early = found.rows.has("before_peak") ? data.column("before_peak")[row] : Cell();
    if (early != Cell(0.0) && early != Cell("false"))
      by_test[found.rows.has("run") ? data.column("run")[row] : Cell()].push_back(size);
  }
  Gathered gathered;
  for (auto& [test, sizes] : by_test) gathered.by_test.push_back(std::move(sizes));
  return gathered;
}

// The column `bonds`, or else the only one that can be meant.
std::string size_column(const v1::Measurements& file) {
  const Measurements table(file);
  std::vector<std::string> names;
  for (const model::Column& column : std::span(table.columns()).first(file.table().columns_size())) {
    if (column.name == "bonds" || column.name == "size") return column.name;
    if (column.numeric() && column.name != "event" && column.name != "run") names.push_back(column.name);
  }
  if (names.size() == 1) return names[0];
  throw std::invalid_argument(file.file() + ": say which column has the events' sizes, with --y COLUMN");
}

bool any_row(const Observations& rows, const char* column, const std::function<bool(const Cell&)>& test) {
  return rows.has(column) && std::ranges::any_of(rows.data.column(column), test);
}

void observe_events(storage::Store& store, const v1::FitRequest& request, Avalanches& found) {
  if (request.data().has_measurements()) {
    const std::string name = request.y().empty() ? size_column(request.data().measurements()) : request.y();
    found.rows = observe_file(request.data(), {.numbers = {name},
                                               .unbroken = Wanted::Unbroken::taken,
                                               .also = {"run", "before_peak"},
                                               .without = {name}});
    found.size = found.rows.column(name);
    found.notes = found.rows.notes;
    return;
  }
  found.size = event_size(request.y().empty() ? "bonds" : request.y());
  found.rows = observe(store, request.data(),
                       {.numbers = {"steps"},
                        .unbroken = Wanted::Unbroken::taken,
                        .also = {"loading", "softening"},
                        .axes_tell = true,
                        .whole_runs = true});
  found.notes = found.rows.notes;
  found.notes.emplace_back(
      "only the events before the peak count, since the fatal crack is no part of the law");
  if (any_row(found.rows, "loading", [](const Cell& cell) { return cell == Cell("dynamic"); }))
    found.notes.emplace_back(
        "in dynamic loading, bursts run into each other as the load rises: use loading = \"quasi-static\"");
  if (any_row(found.rows, "softening", [](const Cell& cell) { return cell != Cell("brittle"); }))
    found.notes.emplace_back(
        "softening bonds break one by one as a crack opens, so their events are no avalanches: use brittle "
        "bonds");
}

Json estimate_json(const char* name, const AvalancheFit::Estimate& estimate, const std::string& unit) {
  return {{"name", name},
          {"value", estimate.value},
          {"interval", to_json(estimate.interval)},
          {"determined", estimate.reason.empty()},
          {"reason", estimate.reason.empty() ? Json() : Json(estimate.reason)},
          {"unit", unit}};
}

}  // namespace

const model::Column& event_size(const std::string& name) {
  if (name != "bonds" && name != "energy")
    throw std::invalid_argument("the size of an event is its bonds or its energy; give one of those to --y");
  return model::event_columns()[column_index(model::event_columns(), name)];
}

Avalanches fit_avalanches(storage::Store& store, const v1::FitRequest& request) {
  if (!request.models().empty() || !request.x().empty() || !request.errors().empty() || request.geometry())
    throw std::invalid_argument(
        "avalanches are fitted point by point; drop --model, --x, --errors and --geometry");
  Avalanches found;
  if (request.has_confidence()) found.confidence = request.confidence();
  observe_events(store, request, found);
  std::vector<std::string> axes = found.rows.axes;
  std::erase(axes, found.size.name);
  const inference::Grouping points = group_rows(found.rows.data, axes);
  Gaps gaps;
  for (const std::vector<std::size_t>& rows : points.members()) {
    const Gathered gathered = request.data().has_measurements() ? events_of_table(found, rows)
                                                                : events_of_runs(store, found, rows, gaps);
    Avalanches::Kind& kind = found.kinds.emplace_back(
        Avalanches::Kind{points.groups[found.kinds.size()], gathered.by_test.size()});
    for (const std::vector<double>& test : gathered.by_test)
      kind.sizes.insert(kind.sizes.end(), test.begin(), test.end());
    kind.fit = inference::fit_avalanches(
        gathered.by_test, {request.has_smallest() ? std::optional(request.smallest()) : std::nullopt,
                           gathered.complete_from, found.confidence});
  }
  for (const auto& [gap, runs] : gaps) found.notes.push_back(counted(runs, "run") + " " + gap);
  return found;
}

v1::Answer present(const Avalanches& avalanches) {
  v1::Answer answer;
  v1::Table &flat = *answer.mutable_flat(), &table = *answer.add_tables();
  const std::string unit = names_of(avalanches.size.dimension).si,
                    interval = interval_heading(avalanches.confidence);
  for (const auto& [name, cell] : avalanches.kinds.at(0).group) rpc::add_columns(flat, {name});
  rpc::add_columns(flat, {"parameter", "value", "lower", "upper", "unit", "determined", "reason", "smallest",
                          "events", "p_value"});
  table.set_title(fmt::format("Avalanches: p(s) ∝ s^−τ exp(−s/s_c), where s is an event's {}{}",
                              avalanches.size.name, unit.empty() ? "" : " in " + unit));
  rpc::add_columns(table,
                   {"samples", "events", "from s", "exponent τ", interval, "cut-off s_c", interval, "p"});
  Json json = {{"law", avalanche_law},
               {"y", avalanches.size.name},
               {"confidence", avalanches.confidence},
               {"notes", avalanches.notes}};
  Footnotes reasons;
  for (const auto& [group, tests, sizes, fit] : avalanches.kinds) {
    const auto used = static_cast<double>(fit.used);
    std::vector<Value> cells{group_text(avalanches.rows, group), used, figure_text(fit.smallest)};
    Json parameters;
    for (const auto& [name, estimate] :
         {std::pair("exponent", fit.exponent), std::pair("cutoff", fit.cutoff)}) {
      const std::string own_unit = parameters.empty() ? "" : unit;
      parameters.push_back(estimate_json(name, estimate, own_unit));
      cells.insert(cells.end(), {estimate.reason.empty() ? figure_text(estimate.value, {}, 3)
                                                         : "not determined " + reasons.mark(estimate.reason),
                                 interval_text(estimate.interval)});
      std::vector<Value> row;
      for (const auto& [axis, cell] : group) row.push_back(to_value(cell));
      row.insert(row.end(), {name, figure(estimate.value), figure(estimate.interval.lower),
                             figure(estimate.interval.upper), own_unit, estimate.reason.empty(),
                             estimate.reason, figure(fit.smallest), used, figure(fit.p_value)});
      rpc::add_row(flat, row);
    }
    cells.emplace_back(figure_text(fit.p_value, {}, 2));
    rpc::add_row(table, cells);
    json["groups"].push_back({{"group", to_json(group)},
                              {"tests", tests},
                              {"events", sizes.size()},
                              {"used", fit.used},
                              {"smallest", fit.smallest},
                              {"p_value", fit.p_value},
                              {"parameters", parameters}});
  }
  reasons.add_to(table);
  for (v1::Table* one : {&flat, &table})
    one->mutable_notes()->Add(avalanches.notes.begin(), avalanches.notes.end());
  answer.set_json(dump(json));
  return answer;
}

}  // namespace firn::server
