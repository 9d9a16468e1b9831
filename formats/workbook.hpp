#pragma once

#include <string_view>

#include "formats/sheet.hpp"

// Internal: Excel's .xlsx workbooks.
namespace firn::formats {

/// The most that a sheet, or a workbook's table of texts, may unpack to.
constexpr size_t most_part_bytes = size_t{256} << 20;

/// The sheet that the options name, or the only one that holds anything. A row's line is its number in the
/// sheet. Refuses any other ZIP file.
Sheet parse_workbook(std::string_view bytes, std::string_view name, const ReadOptions& options);

/// Those that are visible and hold anything.
std::vector<Sheet> parse_every_sheet(std::string_view bytes, std::string_view name,
                                     const ReadOptions& options);

}  // namespace firn::formats
