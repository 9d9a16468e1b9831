#include "server/results/tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "common/format.hpp"
#include "common/rpc/wire.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/results.hpp"
#include "model/runs/scalars_only.hpp"
#include "server/inference/summary.hpp"
#include "server/results/stored.hpp"
#include "server/results/wire.hpp"

namespace firn::server {
namespace {

void add_paged_row(v1::Table& page, std::span<const Value> cells, const SendPage& send) {
  constexpr int rows_a_page = 250;
  rpc::add_row(page, cells);
  if (page.rows_size() < rows_a_page) return;
  send(page);
  page.Clear();
}

// Adds the columns with `shown` first, in that order, and marks the others as detail. Returns their names.
std::vector<std::string> add_columns(v1::Table& table, std::vector<std::string> shown,
                                     const std::vector<std::string>& others) {
  const std::size_t count = shown.size();
  for (const std::string& name : others) {
    if (std::find(shown.begin(), shown.end(), name) == shown.end()) shown.push_back(name);
  }
  for (std::size_t i = 0; i < shown.size(); ++i)
    add_column(table, model::find_column(shown[i])).set_detail(i >= count);
  return shown;
}

std::vector<std::string> leading_columns(const Selection& selection) {
  std::vector<std::string> names = selection.axes();
  if (selection.studies().size() > 1) names.insert(names.begin(), "study");
  return names;
}

// Counts what a reader of the table must be told.
class Remarks {
 public:
  void count(const Value& state, const Value& outcome, const Value& warnings) {
    if (state != Value("done"))
      ++counts_[state == Value("failed") ? "failed; 'firn status' says why" : "unfinished"];
    if (outcome == Value("unbroken")) ++counts_["unbroken, so the peak is no strength; see stop_reason"];
    if (model::is_elastic(outcome)) ++counts_["solved elastically, and so without a strength"];
    unbroken_ = unbroken_ || outcome == Value("unbroken");
    disconnected_ = disconnected_ || model::is_disconnected(outcome);
    const std::string text = to_text(warnings);
    for (std::size_t at = 0; at < text.size();) {
      const std::size_t end = std::min(text.find("; ", at), text.size());
      ++counts_["where " + text.substr(at, end - at)];
      at = end + 2;
    }
  }

  void count_lacking(const std::string& result, std::int64_t runs) {
    counts_["without a " + result + " that others of the same point have, so its mean leaves them out"] +=
        runs;
  }

  // Returns whether the run is a fair sample.
  bool count_level(const Value& level) {
    if (!model::is_fair(level))
      ++counts_[std::string(model::of_deeper_levels) +
                ", which are chosen for being weak and count in no mean"];
    return model::is_fair(level);
  }
  void count(const std::string& remark) { ++counts_[remark]; }
  void count_without_curve() { ++counts_["left out: " + std::string(model::scalars_only_mend)]; }

  void add_to(v1::Table& table) const {
    for (const auto& [remark, runs] : counts_) table.add_notes(counted(runs, "run") + " " + remark);
  }

  // For a table of means.
  void add_biases_to(v1::Table& table) const {
    if (unbroken_) table.add_notes(std::string(model::unbroken_bias));
    if (disconnected_) table.add_notes(std::string(model::disconnected_bias));
  }

 private:
  bool unbroken_ = false, disconnected_ = false;
  std::map<std::string, std::int64_t> counts_;
};

// One point's runs.
struct Tally {
  std::vector<Value> cells;
  std::vector<std::vector<double>> values;  // of each summarised result, the strength first
  std::vector<std::int64_t> lacking;        // the runs that count for each, and do not have it
  double runs = 0, elastic = 0;

  std::vector<Value> row() const {
    const auto value = [](double number) { return std::isnan(number) ? Value() : Value(number); };
    std::vector<Value> row = cells;
    // Impacts break without a strength, and elastic runs have none either.
    row.insert(row.end(),
               {elastic + static_cast<double>(values[0].empty() ? lacking[0] : std::ssize(values[0])), runs});
    for (const std::vector<double>& column : values) {
      row.insert(row.end(), {value(inference::mean(column)), value(inference::sample_deviation(column))});
    }
    return row;
  }
};

// Moves each edition's columns after the earlier ones', and returns where each came from.
std::vector<std::size_t> order_by_edition(v1::Table& table, const std::vector<int>& editions) {
  std::vector<std::size_t> order(editions.size());
  std::iota(order.begin(), order.end(), std::size_t{0});
  std::ranges::stable_sort(order, {}, [&](std::size_t column) { return editions[column]; });
  const auto columns = table.columns();
  for (int i = 0; i < columns.size(); ++i) *table.mutable_columns(i) = columns[static_cast<int>(order[i])];
  return order;
}

// `list` is the curve or the events. Only the latter are numbered.
void send_list(storage::Database& database, const Selection& selection, Traces storage::RunResult::*list,
               std::span<const model::Column> columns, const SendPage& send) {
  const bool of_events = list == &storage::RunResult::events;
  std::vector<std::string> names = leading_columns(selection);
  names.insert(names.begin(), "run");
  names.insert(names.end(), {"realization", "outcome"});
  if (selection.has_tail()) names.insert(names.end() - 1, "level");
  v1::Table page;
  add_columns(page, names, {});
  if (of_events) add_column(page, model::Column{"event", model::Column::Kind::integer});
  for (const model::Column& column : columns) add_column(page, column);
  const auto width = std::ssize(names);
  names.insert(names.end(), {"state", "warnings"});
  Remarks remarks;
  selection.for_each(names, [&](const std::vector<Value>& row) {
    remarks.count(row[width], row[width - 1], row[width + 1]);
    storage::RunResult result =
        load_result(database, static_cast<std::int64_t>(std::get<double>(row[0])), false);
    if (model::has_only_scalars(result.summary)) {
      remarks.count_without_curve();
    } else if (const std::string gap = of_events ? gap_in_events(result) : ""; !gap.empty()) {
      remarks.count(gap);
    }
    Traces& traces = result.*list;
    for (std::size_t at = 0; at < traces["stress"].size(); ++at) {
      std::vector<Value> cells(row.begin(), row.begin() + width);
      if (of_events) cells.emplace_back(static_cast<double>(at + 1));
      for (const model::Column& column : columns) {
        const std::vector<double>& values = traces[column.name];
        cells.push_back(at < values.size() ? as_declared(column, values[at]) : Value());
      }
      add_paged_row(page, cells, send);
    }
  });
  remarks.add_to(page);
  send(page);
}

}  // namespace

void send_runs(const Selection& selection, const std::vector<std::string>& columns, const SendPage& send) {
  std::vector<std::string> shown = leading_columns(selection);
  shown.insert(shown.begin(), "run");
  shown.insert(shown.end(), {"realization", "state", "outcome"});
  if (selection.has_tail()) shown.insert(shown.end() - 2, "level");
  std::ranges::copy(selection.main_results(), std::back_inserter(shown));
  shown.emplace_back("wall_time");
  v1::Table page;
  std::vector<std::string> names = columns.empty()
                                       ? add_columns(page, shown, names_of(model::columns_by_edition()))
                                       : add_columns(page, columns, {});
  const std::size_t width = names.size();
  names.insert(names.end(), {"state", "outcome", "warnings", "level"});
  Remarks remarks;
  selection.for_each(names, [&](const std::vector<Value>& row) {
    remarks.count_level(row.back());
    remarks.count(row[width], row[width + 1], row[width + 2]);
    add_paged_row(page, std::span(row).first(width), send);
  });
  remarks.add_to(page);
  send(page);
}

void send_summary(const Selection& selection, const SendPage& send) {
  std::vector<std::string> others = names_of(model::parameter_columns());
  others.insert(others.begin(), {"study", "point"});
  v1::Table page;
  std::vector<std::string> names = add_columns(page, leading_columns(selection), others);
  const auto width = std::ssize(names);
  std::vector<int> editions;
  for (const v1::Column& column : page.columns())
    editions.push_back(column.detail() ? model::find_column(column.name()).edition : 0);
  add_column(page, model::Column{"count", model::Column::Kind::integer});
  add_column(page, model::Column{"runs", model::Column::Kind::integer}).set_detail(true);
  editions.insert(editions.end(), 2, 0);
  names.insert(names.end(), {"state", "outcome", "warnings"});
  // With their deviations, these take twice the room, so the strain is left out.
  std::vector<std::string> shown = selection.main_results();
  std::erase(shown, "peak_strain");
  const std::vector<const model::Result*> summarised = model::summarised_results();
  for (const model::Result* result : summarised) {
    const model::Column& column = result->column;
    const bool detail = std::ranges::count(shown, column.name) == 0;
    add_column(page, column.name + "_mean", column.dimension).set_detail(detail);
    v1::Column& deviation = add_column(page, column.name + "_stddev", column.dimension);
    deviation.set_spread(true);
    deviation.set_detail(detail);
    editions.insert(editions.end(), 2, std::max(result->edition, result->summary_edition));
    names.push_back(column.name);
  }
  names.emplace_back("level");
  const std::vector<std::size_t> order = order_by_edition(page, editions);

  Tally tally;
  Remarks remarks;
  const auto add_tally = [&] {
    if (tally.runs == 0) return;
    for (std::size_t i = 0; i < summarised.size(); ++i) {
      if (tally.lacking[i] > 0 && !tally.values[i].empty())
        remarks.count_lacking(summarised[i]->column.name, tally.lacking[i]);
    }
    std::vector<Value> cells = tally.row(), ordered;
    ordered.reserve(order.size());
    for (const std::size_t column : order) ordered.push_back(std::move(cells[column]));
    add_paged_row(page, ordered, send);
  };
  selection.for_each(names, [&](const std::vector<Value>& row) {
    if (!remarks.count_level(row.back())) return;
    if (tally.runs == 0 || !std::equal(tally.cells.begin(), tally.cells.end(), row.begin())) {
      add_tally();
      tally = {{row.begin(), row.begin() + width},
               std::vector<std::vector<double>>(summarised.size()),
               std::vector<std::int64_t>(summarised.size())};
    }
    ++tally.runs;
    tally.elastic += model::is_elastic(row[width + 1]) ? 1 : 0;
    remarks.count(row[width], row[width + 1], row[width + 2]);
    for (std::size_t i = 0; i < summarised.size(); ++i) {
      if (row[width] != Value("done") || !model::counts_for(summarised[i]->column.name, row[width + 1]))
        continue;
      if (const auto* number = std::get_if<double>(&row[width + 3 + i])) {
        tally.values[i].push_back(*number);
      } else {
        ++tally.lacking[i];
      }
    }
  });
  add_tally();
  remarks.add_to(page);
  remarks.add_biases_to(page);
  send(page);
}

void send_curves(storage::Database& database, const Selection& selection, const SendPage& send) {
  send_list(database, selection, &storage::RunResult::curve, model::curve_columns(), send);
}

void send_events(storage::Database& database, const Selection& selection, const SendPage& send) {
  send_list(database, selection, &storage::RunResult::events, model::event_columns(), send);
}

v1::Table reference_table() {
  v1::Table table;
  rpc::add_columns(table, {"name", "kind", "unit", "default", "range", "needs", "meaning"});
  const auto add_output = [&](const model::Column& column, const std::string& needs) {
    std::string choices;
    for (const std::string& choice : column.choices) choices += (choices.empty() ? "" : ", ") + choice;
    rpc::add_row(table,
                 {column.name, "result", names_of(column.dimension).si, "", choices, needs, column.help});
  };
  for (const model::Column& column : model::key_columns()) add_output(column, "");
  for (const model::Parameter& parameter : model::parameters()) {
    const model::Column& column = parameter.column;
    if ((parameter.use & model::Parameter::read_only) != 0) {
      add_output(column, parameter.needs());
      continue;
    }
    rpc::add_row(table, {column.name, "parameter", names_of(column.dimension).si, default_text(parameter),
                         range_text(parameter), parameter.needs(), column.help});
  }
  for (const model::Result& result : model::results()) add_output(result.column, result.needs);
  return table;
}

}  // namespace firn::server
