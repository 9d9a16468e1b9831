#include "model/parameters/columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "common/format.hpp"
#include "common/spelling.hpp"
#include "model/parameters/parameters.hpp"
#include "model/runs/results.hpp"

namespace firn::model {

std::span<const Column> key_columns() {
  using enum Column::Kind;
  namespace d = dimension;
  static const Column columns[] = {
      {"study", text, d::none, "The study's name."},
      {"run", integer, d::none, "The run's number in the store. Studies that ask for the same run share it."},
      {"point", integer, d::none, "The number of its combination of parameters within the study."},
      {"realization", integer, d::none, "From 1. A point with nothing random has only the first."},
      {"state",
       text,
       d::none,
       "Where the run stands.",
       {"queued", "running", "done", "failed", "cancelled"}}};
  return columns;
}

const std::vector<Column>& all_columns() {
  static const std::vector<Column> columns = [] {
    std::vector<Column> all(key_columns().begin(), key_columns().end());
    all.insert(all.end(), parameter_columns().begin(), parameter_columns().end());
    all.insert(all.end(), result_columns().begin(), result_columns().end());
    return all;
  }();
  return columns;
}

std::vector<Column> columns_by_edition() {
  std::vector<Column> columns = all_columns();
  std::ranges::stable_sort(columns, {}, &Column::edition);
  return columns;
}

const Column& find_column(std::string_view name) { return all_columns()[column_index(all_columns(), name)]; }

std::vector<std::string> names_of(std::span<const Column> columns) {
  std::vector<std::string> names;
  for (const Column& column : columns) names.push_back(column.name);
  return names;
}

std::size_t column_index(std::span<const Column> columns, std::string_view name) {
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (columns[i].name == name) return i;
  }
  const std::string near = nearest_name(name, names_of(columns));
  throw std::invalid_argument(
      fmt::format("unknown name '{}'; {}", name,
                  near.empty() ? "'firn describe' lists the names" : "did you mean '" + near + "'?"));
}

std::string value_text(const Column& column, const Value& value) {
  const auto* quantity = std::get_if<double>(&value);
  if (is_missing(value)) return "none";
  constexpr double millisecond = 1e-3;
  if (quantity != nullptr && column.dimension == dimension::time && *quantity > 0 && *quantity < millisecond)
    return rounded_text(1e6 * *quantity, 6) + " µs";
  return quantity != nullptr && column.kind == Column::Kind::number
             ? quantity_text(*quantity, column.dimension)
             : to_text(value);
}

std::string point_label(const std::vector<std::string>& axes, const Record& point) {
  std::string label;
  for (const std::string& axis : axes) {
    if (!point.has(axis)) continue;
    label += fmt::format("{}{} = {}", label.empty() ? "" : ", ", axis,
                         value_text(find_parameter(axis).column, point[axis]));
  }
  return label;
}

}  // namespace firn::model
