#include "server/results/tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "common/format.hpp"
#include "common/rpc/wire.hpp"
#include "model/parameters/parameters.hpp"
#include "server/analysis/summary.hpp"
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
  for (std::size_t i = 0; i < shown.size(); ++i) {
    const sweep::Column& column = sweep::all_columns()[column_index(sweep::all_columns(), shown[i])];
    add_column(table, column.name, column.dimension).set_detail(i >= count);
  }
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
    const std::string text = to_text(warnings);
    for (std::size_t at = 0; at < text.size();) {
      const std::size_t end = std::min(text.find("; ", at), text.size());
      ++counts_["where " + text.substr(at, end - at)];
      at = end + 2;
    }
  }

  void add_to(v1::Table& table) const {
    for (const auto& [remark, runs] : counts_) table.add_notes(counted(runs, "run") + " " + remark);
  }

 private:
  std::map<std::string, std::int64_t> counts_;
};

constexpr const char* summarised[] = {"peak_stress",         "modulus",         "peak_strain",
                                      "first_damage_stress", "work_to_failure", "mean_damage_at_peak"};

// One point's runs.
struct Tally {
  std::vector<Value> cells;
  double runs = 0;
  std::array<std::vector<double>, std::size(summarised)> values;

  std::vector<Value> row() const {
    const auto value = [](double number) { return std::isnan(number) ? Value() : Value(number); };
    std::vector<Value> row = cells;
    row.insert(row.end(), {static_cast<double>(values[0].size()), runs});
    for (const std::vector<double>& column : values) {
      row.insert(row.end(), {value(analysis::mean(column)), value(analysis::sample_deviation(column))});
    }
    return row;
  }
};

}  // namespace

void send_runs(const Selection& selection, const std::vector<std::string>& columns, const SendPage& send) {
  std::vector<std::string> shown = leading_columns(selection);
  shown.insert(shown.begin(), "run");
  shown.insert(shown.end(),
               {"realization", "state", "outcome", "peak_stress", "peak_strain", "modulus", "wall_time"});
  v1::Table page;
  std::vector<std::string> names = columns.empty() ? add_columns(page, shown, names_of(sweep::all_columns()))
                                                   : add_columns(page, columns, {});
  const std::size_t width = names.size();
  names.insert(names.end(), {"state", "outcome", "warnings"});
  Remarks remarks;
  selection.for_each(names, [&](const std::vector<Value>& row) {
    remarks.count(row[width], row[width + 1], row[width + 2]);
    add_paged_row(page, std::span(row).first(width), send);
  });
  remarks.add_to(page);
  send(page);
}

void send_summary(const Selection& selection, const SendPage& send) {
  std::vector<std::string> others = names_of(sweep::parameter_columns());
  others.insert(others.begin(), {"study", "point"});
  v1::Table page;
  std::vector<std::string> names = add_columns(page, leading_columns(selection), others);
  const auto width = std::ssize(names);
  add_column(page, "count");
  add_column(page, "runs").set_detail(true);
  for (std::size_t i = 0; i < std::size(summarised); ++i) {
    const sweep::Column& column = sweep::all_columns()[column_index(sweep::all_columns(), summarised[i])];
    add_column(page, column.name + "_mean", column.dimension).set_detail(i >= 2);
    v1::Column& deviation = add_column(page, column.name + "_stddev", column.dimension);
    deviation.set_spread(true);
    deviation.set_detail(i >= 2);
  }
  names.insert(names.end(), {"state", "outcome", "warnings"});
  names.insert(names.end(), std::begin(summarised), std::end(summarised));

  Tally tally;
  Remarks remarks;
  selection.for_each(names, [&](const std::vector<Value>& row) {
    if (tally.runs == 0 || !std::equal(tally.cells.begin(), tally.cells.end(), row.begin())) {
      if (tally.runs > 0) add_paged_row(page, tally.row(), send);
      tally = {{row.begin(), row.begin() + width}};
    }
    ++tally.runs;
    remarks.count(row[width], row[width + 1], row[width + 2]);
    for (std::size_t i = 0; i < std::size(summarised); ++i) {
      const auto* number = std::get_if<double>(&row[width + 3 + i]);
      const bool counts = row[width + 1] == Value("broken") || std::string_view(summarised[i]) == "modulus";
      if (number != nullptr && counts) tally.values[i].push_back(*number);
    }
  });
  if (tally.runs > 0) add_paged_row(page, tally.row(), send);
  remarks.add_to(page);
  send(page);
}

v1::Table reference_table() {
  v1::Table table;
  rpc::add_columns(table, {"name", "kind", "unit", "default", "range", "needs", "meaning"});
  const auto add_output = [&](const sweep::Column& column) {
    std::string choices;
    for (const std::string& choice : column.choices) choices += (choices.empty() ? "" : ", ") + choice;
    rpc::add_row(table, {column.name, "result", names_of(column.dimension).si, "", choices, "", column.help});
  };
  std::for_each(sweep::key_columns().begin(), sweep::key_columns().end(), add_output);
  for (const sweep::Parameter& parameter : sweep::parameters()) {
    const sweep::Column& column = parameter.column;
    if ((parameter.use & sweep::Parameter::read_only) != 0) {
      add_output(column);
      continue;
    }
    rpc::add_row(table, {column.name, "parameter", names_of(column.dimension).si,
                         is_missing(parameter.preset) ? parameter.rule : value_text(column, parameter.preset),
                         range_text(parameter), parameter.scope.needs, column.help});
  }
  std::for_each(sweep::result_columns().begin(), sweep::result_columns().end(), add_output);
  return table;
}

}  // namespace firn::server
