#include "formats/points.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <set>

#include "formats/message.hpp"
#include "formats/number.hpp"
#include "formats/shape.hpp"

namespace firn::formats {
namespace {

// A table of quantities has few columns and many rows.
constexpr int most_quantities = 12, least_rows = 6;

std::vector<double> column_of(const Array& table, size_t column) {
  std::vector<double> values;
  for (size_t i = column; i < table.values.size(); i += table.shape[1]) values.push_back(table.values[i]);
  return values;
}

// The distinct values, ascending, if there are several and they are evenly spaced as far as rounding goes.
std::vector<double> even_levels(std::vector<double> values) {
  constexpr double slack = 0.1;
  std::ranges::sort(values);
  values.erase(std::unique(values.begin(), values.end()), values.end());
  if (values.size() < 2) return {};
  const double step = (values.back() - values.front()) / static_cast<double>(values.size() - 1);
  const auto uneven = [&](double a, double b) { return !(std::abs(b - a - step) <= slack * step); };
  return std::ranges::adjacent_find(values, uneven) == values.end() ? values : std::vector<double>();
}

// The `value` column at the places that the columns `axes` give, x first. Nothing unless each comes once.
std::optional<Array> on_grid(const Array& table, const std::vector<size_t>& axes, size_t value) {
  const auto rows = static_cast<size_t>(table.shape[0]);
  Array grid;
  std::vector<size_t> places(rows);
  for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis) {
    const std::vector<double> column = column_of(table, *axis), levels = even_levels(column);
    if (levels.empty() || count_values(grid.shape) * levels.size() > rows) return std::nullopt;
    grid.shape.push_back(static_cast<int>(levels.size()));
    for (size_t r = 0; r < rows; ++r)
      places[r] = places[r] * levels.size() + (std::ranges::lower_bound(levels, column[r]) - levels.begin());
  }
  if (count_values(grid.shape) != rows) return std::nullopt;
  grid.values.resize(rows);
  std::vector<bool> seen(rows);
  for (size_t r = 0; r < rows; ++r) {
    if (seen[places[r]]) return std::nullopt;
    seen[places[r]] = true;
    grid.values[places[r]] = table.values[r * table.shape[1] + value];
  }
  return grid;
}

// The letters with which a name begins, so that "x (mm)" and "X_pos" are x, and "V1" and "V2" are alike.
std::string stem_of(const std::string& name) {
  const std::string text = lower(name);
  return text.substr(0, text.find_first_of("0123456789 _-.([/"));
}

bool is_even_series(const std::vector<double>& values) {
  return (std::ranges::is_sorted(values) || std::ranges::is_sorted(values, std::greater())) &&
         even_levels(values).size() == values.size();
}

// Unlike V1, V2, V3 or A, B, C.
bool are_quantities(const std::vector<std::string>& names) {
  bool alike = true, lettered = true;
  for (size_t c = 1; c < names.size(); ++c) {
    alike = alike && stem_of(names[c]) == stem_of(names[0]);
    lettered =
        lettered && lower(names[0]) == "a" && lower(names[c]) == std::string(1, static_cast<char>('a' + c));
  }
  return !alike && !lettered;
}

// Along a picture with an even gradient, every column is in order.
bool has_a_coordinate(const Array& table) {
  if (table.shape[0] < 2 * table.shape[1] || !is_even_series(column_of(table, 0))) return false;
  for (int c = 1; c < table.shape[1]; ++c) {
    if (is_even_series(column_of(table, c))) return false;
  }
  return true;
}

Array told(Array grid, std::string_view name, const ReadOptions& options) {
  options.tell(fmt::format("{}: a table of coordinates and values, which was put on its grid of {} points",
                           name, fmt::join(grid.shape.rbegin(), grid.shape.rend(), " × ")));
  return grid;
}

}  // namespace

Array as_picture(Array table, const std::vector<std::string>& names, std::string_view name,
                 const ReadOptions& options) {
  if (table.shape.size() != 2 || table.shape[1] < 2 || table.shape[1] > most_quantities) return table;
  const auto columns = static_cast<size_t>(table.shape[1]);
  std::vector<size_t> axes, others(columns);
  std::iota(others.begin(), others.end(), size_t{0});
  size_t named = 0;
  for (const char* axis : {"x", "y", "z"}) {
    if (std::ranges::count(names, axis, stem_of) != 1) continue;
    const size_t column = std::ranges::find(names, axis, stem_of) - names.begin();
    ++named;
    std::erase(others, column);
    // A slice has one value of its third coordinate.
    const auto [least, most] = std::ranges::minmax(column_of(table, column));
    if (most > least) axes.push_back(column);
  }
  if (named >= 2) {
    if (others.size() != 1) {
      refuse(
          name,
          "this table of coordinates has {} other columns, but a map is of one quantity; keep only that one",
          others.size());
    }
    if (auto grid = axes.size() >= 2 ? on_grid(table, axes, others[0]) : std::nullopt)
      return told(std::move(*grid), name, options);
    refuse(
        name,
        "the coordinates in this table do not fill an evenly spaced grid, each point once; interpolate the "
        "values onto one, with 0 for a pore");
  }
  if (table.shape[0] < least_rows) return table;
  if (columns == 3 || columns == 4) {
    axes.resize(columns - 1);
    std::iota(axes.begin(), axes.end(), size_t{0});
    if (auto grid = on_grid(table, axes, columns - 1)) return told(std::move(*grid), name, options);
  }
  if (are_quantities(names) || has_a_coordinate(table)) {
    refuse(name,
           "this is a table whose columns are different quantities{}, and no picture of the sample; for "
           "layers keep "
           "only the column of values, evenly spaced and bottom first, or else give the columns x, y and the "
           "value",
           are_quantities(names) ? fmt::format(" ({})", shown(fmt::format("{}", fmt::join(names, ", "))))
                                 : ", the first of them a coordinate");
  }
  return table;
}

}  // namespace firn::formats
