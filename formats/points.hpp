#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "formats/array.hpp"

// Internal: tables that would pass for a picture a few pixels wide.
namespace firn::formats {

/// Puts a table of coordinates and values on its grid, with a note. Refuses one that fills no grid, and any
/// other table whose columns are different quantities. Returns a picture as it is. `names` are those of the
/// columns, if the file has any.
Array as_picture(Array table, const std::vector<std::string>& names, std::string_view name,
                 const ReadOptions& options);

/// Such as "x (mm)", "pos_y" or "depth".
bool names_a_coordinate(const std::string& name);

}  // namespace firn::formats
