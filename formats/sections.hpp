#pragma once

// Files that hold several tables of numbers with other lines between them, as testing machines write them.

#include "formats/table.hpp"

namespace firn::formats {

struct Section {
  std::string sheet;  ///< Its name, in a workbook of several.
  /// All lines since the section before, without the header.
  std::vector<Row> preamble;
  /// As Table::headers, but they may be empty or repeat. A row may be shorter.
  std::vector<std::string> titles;
  std::vector<Row> rows;
};

/// Of every visible sheet, unless the options name one. Throws as read_table does.
std::vector<Section> read_sections(const std::filesystem::path& path, const ReadOptions& options = {});
std::vector<Section> parse_sections(std::string_view bytes, std::string_view name,
                                    const ReadOptions& options = {});

}  // namespace firn::formats
