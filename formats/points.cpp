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

// In lower case, and without the unit.
std::vector<std::string> words_in(const std::string& name) {
  std::vector<std::string> words;
  const std::string text = lower(name.substr(0, name.find_first_of("([/")));
  for (size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.size(), text.find_first_of(" _-.", start));
    if (end > start) words.push_back(text.substr(start, end - start));
  }
  return words;
}

// "x", "y" or "z"; or else nothing.
std::string axis_named(const std::string& name) {
  for (const std::string& word : words_in(name)) {
    if (word == "x" || word == "y" || word == "z") return word;
  }
  const std::string whole = lower(name);
  return whole == "col" || whole == "column" ? "x" : whole == "row" ? "y" : "";
}

// So that "V1" and "V2" are alike.
std::string stem_of(const std::string& name) {
  return lower(name.substr(0, name.find_first_of("0123456789")));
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

// Whether two columns place most rows on a grid of some kind, each once.
bool has_two_coordinates(const Array& table) {
  const auto rows = static_cast<size_t>(table.shape[0]);
  for (int first = 0; first < table.shape[1]; ++first) {
    for (int second = 0; second < first; ++second) {
      const std::vector<double> xs = column_of(table, first), ys = column_of(table, second);
      std::set<std::pair<double, double>> places;
      for (size_t r = 0; r < rows; ++r) places.emplace(xs[r], ys[r]);
      const size_t across = std::set(xs.begin(), xs.end()).size(), up = std::set(ys.begin(), ys.end()).size();
      if (places.size() == rows && std::min(across, up) > 2 && across * up < 2 * rows) return true;
    }
  }
  return false;
}

Array told(Array grid, std::string_view name, const ReadOptions& options) {
  options.tell(fmt::format("{}: a table of coordinates and values, which was put on its grid of {} points",
                           name, fmt::join(grid.shape.rbegin(), grid.shape.rend(), " × ")));
  return grid;
}

}  // namespace

bool names_a_coordinate(const std::string& name) {
  const std::vector<std::string> words = words_in(name);
  return !axis_named(name).empty() ||
         (words.size() == 1 && (words[0] == "depth" || words[0] == "height" || words[0] == "position"));
}

Array as_picture(Array table, const std::vector<std::string>& names, std::string_view name,
                 const ReadOptions& options) {
  if (table.shape.size() != 2 || table.shape[1] < 2 || table.shape[1] > most_quantities) return table;
  const auto columns = static_cast<size_t>(table.shape[1]);
  std::vector<size_t> axes, others(columns);
  std::iota(others.begin(), others.end(), size_t{0});
  size_t named = 0;
  for (const char* axis : {"x", "y", "z"}) {
    if (std::ranges::count(names, axis, axis_named) != 1) continue;
    const size_t column = std::ranges::find(names, axis, axis_named) - names.begin();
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
  const bool tall = table.shape[0] >= least_rows;
  const auto has_a_unit = [](const std::string& one) { return one.find_first_of("([") != one.npos; };
  const bool quantities = are_quantities(names) && (tall || std::ranges::any_of(names, names_a_coordinate) ||
                                                    std::ranges::any_of(names, has_a_unit));
  if (tall && (columns == 3 || columns == 4)) {
    axes.resize(columns - 1);
    std::iota(axes.begin(), axes.end(), size_t{0});
    if (auto grid = on_grid(table, axes, columns - 1)) return told(std::move(*grid), name, options);
  }
  if (quantities || (tall && (has_a_coordinate(table) || has_two_coordinates(table)))) {
    refuse(name,
           "this is a table whose columns are different quantities{}, and no picture of the sample; for "
           "layers keep "
           "only the column of values, evenly spaced and bottom first, or else give the columns x, y and the "
           "value",
           quantities ? fmt::format(" ({})", shown(fmt::format("{}", fmt::join(names, ", "))))
                      : ", with coordinates among them");
  }
  if (columns <= 4 && table.shape[0] > 8 * table.shape[1]) {
    options.tell(fmt::format(
        "{} was read as a picture only {} pixels wide; if its columns are x, y and a value, name them so",
        name, columns));
  }
  return table;
}

}  // namespace firn::formats
