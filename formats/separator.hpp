#pragma once

// Internal: finds what separates the cells of decoded text.

#include <string_view>

#include "formats/cell.hpp"

namespace firn::formats {

/// Whether lines like "1,5" under a lone name are one column with decimal commas, or two under a title.
enum class Columns { any, several };

/// The separator that yields the most whole numbers in the first lines: '\t', ';', '|', ',',
/// blank_separator or no_separator.
char find_separator(std::string_view text, Decimal decimal, Columns columns);

}  // namespace firn::formats
