#pragma once

// Internal: a file as rows, before it is known which of them are data.

#include <span>
#include <string_view>
#include <vector>

#include "formats/cell.hpp"
#include "formats/separator.hpp"

namespace firn::formats {

struct Sheet {
  std::string name;  ///< Only from parse_every_sheet.
  char separator = ',';
  std::vector<Row> rows;      ///< None is blank, and there is at least one. Numbers have no value yet.
  std::vector<Row> comments;  ///< Without their '#'.
};

/// Short rows are padded, so a small file could otherwise ask for any amount of memory.
constexpr size_t most_cells = 20'000'000;

[[noreturn]] void refuse_cells(std::string_view name, size_t most);

/// From delimited text or a workbook. Text that has over `most` cells of data is refused before it is split.
Sheet parse_sheet(std::string_view bytes, std::string_view name, const ReadOptions& options, Columns columns,
                  size_t most);

/// Gives the numbers in `rows` their values, under one decimal mark. Refuses rows that mix marks or leave
/// the mark in doubt. If `decimal` names the mark, numbers written with the other become text. Returns the
/// mark.
Decimal settle_decimal(std::span<Row> rows, char separator, Decimal decimal, std::string_view name);

}  // namespace firn::formats
