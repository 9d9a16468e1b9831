#include "formats/sheet.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "formats/message.hpp"
#include "formats/number.hpp"
#include "formats/rules.hpp"
#include "formats/split.hpp"
#include "formats/text.hpp"
#include "formats/unzip.hpp"
#include "formats/workbook.hpp"

namespace firn::formats {
namespace {

std::string_view first_line(std::string_view text) { return text.substr(0, text.find('\n')); }

void drop_line(std::string_view& text, int& line) {
  text.remove_prefix(std::min(text.size(), first_line(text).size() + 1));
  ++line;
}

// Excel's "sep=;", which a spreadsheet may have quoted or padded with separators on saving.
std::optional<char> declared_separator(std::string_view line) {
  if (line.starts_with('"')) line.remove_prefix(1);
  if (line.size() < 5 || lower(line.substr(0, 4)) != "sep=") return std::nullopt;
  if (line[4] == '"' || static_cast<unsigned char>(line[4]) >= 0x80) return std::nullopt;
  return line[4];
}

// Counts without making a cell, each of which takes many times its bytes.
void refuse_too_many_cells(std::string_view text, char separator, size_t most, std::string_view name) {
  // Padding counts only against the memory. Titles and headers may come on top of the data.
  constexpr size_t most_with_padding = size_t{1} << 27, header_rows = 10;
  size_t with_text = 0, all = 0, widest = 0;
  for (int line = 0; !text.empty() && text.size() + all + with_text > most; drop_line(text, line)) {
    if (is_comment(first_line(text))) continue;
    size_t own = 0, fields = 1;
    bool is_quoted = false, has_text = false;
    for (const char c : first_line(text)) {
      is_quoted = is_quoted != (c == '"');
      const bool is_blank = c == ' ' || c == '\t',
                 ends = !is_quoted && (separator == blank_separator ? is_blank : c == separator);
      fields += ends && (separator != blank_separator || has_text) ? 1 : 0;
      own += !ends && !is_blank && c != '"' && !std::exchange(has_text, true) ? 1 : 0;
      has_text = has_text && !ends;
    }
    with_text += own;
    all += own > 0 || fields > most ? fields : 0;
    widest = std::max(widest, own);
    if (with_text > most + std::min(header_rows * widest, most / 100) || all > most + most_with_padding)
      refuse_cells(name, most);
  }
}

struct Witness {
  int line = 0;
  std::string_view text;

  explicit operator bool() const { return line != 0; }
  void note(const Row& row, const Cell& cell) {
    if (line == 0) *this = {row.line, cell.text};
  }
};

char find_mark(std::span<const Row> rows, char separator, std::string_view name) {
  Witness point, comma, doubt;
  for (const Row& row : rows) {
    for (const Cell& cell : row.cells) {
      if (!cell.is_number() || cell.settled) continue;
      const auto with_point = parse_number(cell.text, '.'), with_comma = parse_number(cell.text, ',');
      if (!with_comma) {
        point.note(row, cell);
      } else if (!with_point) {
        comma.note(row, cell);
      } else if (*with_point != *with_comma && (separator == ';' || cell.text.find(',') != cell.text.npos)) {
        // Only semicolons suggest a locale in which 1.234 is a thousand.
        doubt.note(row, cell);
      }
    }
  }
  if (point && comma) {
    refuse(place(name, comma.line),
           "{} implies a decimal comma, but {} on line {} implies a point; use one mark throughout, or give "
           "--decimal point|comma if one of them is a label",
           shown(comma.text), shown(point.text), point.line);
  }
  if (doubt && !point && !comma) {
    refuse(place(name, doubt.line),
           "{} is {} with a decimal point and {} with a decimal comma, and nothing in the file tells which; "
           "give --decimal point|comma, or save the numbers with another count of decimals",
           shown(doubt.text), parse_number(doubt.text, '.').value_or(0),
           parse_number(doubt.text, ',').value_or(0));
  }
  return comma ? ',' : '.';
}

}  // namespace

void refuse_cells(std::string_view name, size_t most) {
  refuse(name, "the table has more than {} cells; use a part of it", most);
}

Sheet parse_sheet(std::string_view bytes, std::string_view name, const ReadOptions& options, Columns columns,
                  size_t most) {
  if (is_zip(bytes)) return parse_workbook(bytes, name, options);
  const std::string decoded = without_rules(decode_text(bytes, name, options));
  std::string_view text = decoded;
  int line = 1;
  Sheet sheet;
  if (const auto declared = declared_separator(first_line(text))) {
    sheet.separator = *declared;
    drop_line(text, line);
  } else {
    sheet.separator = find_separator(text, options.decimal, columns);
  }
  refuse_too_many_cells(text, sheet.separator, most, name);
  while (!text.empty()) {
    if (is_comment(first_line(text))) {
      sheet.comments.push_back(split_line(trim(first_line(text)).substr(1), sheet.separator));
      sheet.comments.back().line = line;
      drop_line(text, line);
    } else if (Row row = take_row(text, line, sheet.separator, name); filled(row) > 0) {
      row.cells.shrink_to_fit();
      sheet.rows.push_back(std::move(row));
    }
  }
  if (sheet.rows.empty()) refuse(name, "the file has only comments and blank rows; export the data again");
  return sheet;
}

Decimal settle_decimal(std::span<Row> rows, char separator, Decimal decimal, std::string_view name) {
  char mark = decimal == Decimal::comma ? ',' : '.';
  if (decimal == Decimal::detect) mark = find_mark(rows, separator, name);
  for (Row& row : rows) {
    for (Cell& cell : row.cells) {
      if (!cell.is_number() || cell.settled) continue;
      const auto value = parse_number(cell.text, mark);
      cell.number = value.value_or(0);
      if (!value) cell.kind = Cell::Kind::text;
    }
  }
  return mark == ',' ? Decimal::comma : Decimal::point;
}

}  // namespace firn::formats
