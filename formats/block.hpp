#pragma once

// Internal: tells the values of a map, or a list of samples, from the labels around them.

#include <span>
#include <string_view>

#include "formats/cell.hpp"

namespace firn::formats {

/// A view into a sheet's rows.
struct Block {
  std::span<Row> rows;          ///< At least one.
  size_t left = 0;              ///< The first column of values.
  const Row* header = nullptr;  ///< The last title or row of names above them, if any.
  const Row* names = nullptr;   ///< The one before that, since the last may hold only units.
};

/// Leaves out titles, a header and an index, but no row that could be damaged data.
Block find_block(std::span<Row> rows, std::string_view name);

/// Whether the cell is text that is no damaged number, spreadsheet error or infinity.
bool is_word(const Cell& cell);

}  // namespace firn::formats
