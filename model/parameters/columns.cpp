#include "model/parameters/columns.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "common/format.hpp"
#include "common/spelling.hpp"

namespace firn::model {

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

}  // namespace firn::model
