#pragma once

// Tables with named columns, as spreadsheets and instruments save them; docs/files.md lists the forms.
// Bad input throws std::invalid_argument, which names the file, the line, the cause and the mend.

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "formats/cell.hpp"

namespace firn::formats {

struct Table {
  /// As written and trimmed, with a row of units folded in as "name (unit)". No two are equal. A column
  /// with values but no name is "column N".
  std::vector<std::string> headers;
  /// At least one, each with a cell for every header. Text among numbers is left for the caller to judge.
  std::vector<Row> rows;
};

Table read_table(const std::filesystem::path& path, const ReadOptions& options = {});

/// read_table of a file's bytes; `name` is for messages.
Table parse_table(std::string_view bytes, std::string_view name, const ReadOptions& options = {});

}  // namespace firn::formats
