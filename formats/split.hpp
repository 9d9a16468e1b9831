#pragma once

// Internal: cuts decoded text into rows of cells.

#include <string_view>

#include "formats/cell.hpp"

namespace firn::formats {

constexpr char blank_separator = ' ';  ///< Any run of spaces and tabs.
constexpr char no_separator = '\n';    ///< The file has one column.

/// Removes the first row from `text` and returns it, advancing `line`. Quoted cells may span lines.
/// Refuses a quote that is never properly closed.
Row take_row(std::string_view& text, int& line, char separator, std::string_view name);

/// Splits one line, taking a stray quote as text.
Row split_line(std::string_view text, char separator);

/// Whether the line is a `# comment` or a Markdown fence. "#1", "#N/A" and "####" are cells.
bool is_comment(std::string_view line);

/// The number of cells up to the last one in which something is written.
size_t extent(const Row& row);

/// The number of cells before the first one in which something is written.
size_t indent(const Row& row);

/// The number of cells in which something is written.
size_t filled(const Row& row);

/// The number of cells that are numbers.
size_t numbers(const Row& row);

}  // namespace firn::formats
