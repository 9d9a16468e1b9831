#pragma once

// Internal: tells a table's header from the titles above it and the data below.

#include <optional>
#include <string_view>

#include "formats/sheet.hpp"

namespace firn::formats {

struct Header {
  Row names;
  std::optional<Row> units;

  /// The column's name as "name (unit)"; empty if it has none.
  std::string title(size_t column) const;
  /// Whether `row` is a copy of the names or the units, as in files that were joined.
  bool is_repeated_by(const Row& row, char separator) const;
  /// Every row that begins after this line is data.
  int last_line() const { return units ? units->line : names.line; }
};

bool is_units_row(const Row& row, const Row& above);

/// Squares the units that a workbook shows in a column's cells with its title, and returns that.
std::string settle_units(std::string title, size_t column, std::vector<Row>& rows);

/// Blanks as separators cut "size (mm)" in two.
Row with_units_joined(const Row& row, char separator);

/// Refuses a sheet whose data have no names above them.
Header find_header(const Sheet& sheet, std::string_view name);

}  // namespace firn::formats
