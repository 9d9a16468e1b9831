#include "formats/table.hpp"

#include <algorithm>
#include <set>

#include "formats/header.hpp"
#include "formats/message.hpp"
#include "formats/sheet.hpp"
#include "formats/split.hpp"
#include "formats/summary_rows.hpp"
#include "formats/text.hpp"

namespace firn::formats {
namespace {

void check_row(const Row& row, const Header& header, char separator, std::string_view name) {
  const size_t named = extent(header.names);
  for (size_t c = named; c < extent(row); ++c) {
    // A spreadsheet pads the header to cover remarks in the margin; a stray separator does not.
    const bool remark = c < header.names.cells.size() && row.cells.size() <= header.names.cells.size() &&
                        !row.cells[c].is_number();
    if (remark || row.cells[c].text.empty()) continue;
    refuse(
        place(name, row.line, c + 1),
        "{} lies beyond the {} columns named on line {}; name its column, or quote any cell that holds the "
        "separator, such as a number with a decimal comma",
        shown(row.cells[c].text), named, header.names.line);
  }
  if (separator == blank_separator && extent(row) < named) {
    refuse(
        place(name, row.line),
        "the row has {} cells for the {} names on line {}, and blanks do not show which is missing; write NA "
        "in gaps and quote names with spaces, or save as CSV",
        extent(row), named, header.names.line);
  }
}

// The columns that have a name or a value.
std::vector<size_t> used_columns(const Header& header, const std::vector<Row>& rows) {
  std::set<size_t> used;
  const auto note = [&](const Row& row) {
    for (size_t c = 0; c < row.cells.size(); ++c) {
      if (!row.cells[c].text.empty()) used.insert(c);
    }
  };
  note(header.names);
  std::ranges::for_each(rows, note);
  return {used.begin(), used.end()};
}

}  // namespace

Table parse_table(std::string_view bytes, std::string_view name, const ReadOptions& options) {
  Sheet sheet = parse_sheet(bytes, name, options, Columns::any, most_cells);
  const Header header = find_header(sheet, name);
  Table table{.rows = std::move(sheet.rows)};
  std::erase_if(table.rows, [&](const Row& row) {
    return row.line <= header.last_line() || header.is_repeated_by(row, sheet.separator);
  });
  if (table.rows.empty()) {
    refuse(place(name, header.names.line), "no rows of data follow the header; export the table again");
  }
  for (const Row& row : table.rows) check_row(row, header, sheet.separator, name);
  settle_decimal(table.rows, sheet.separator, options.decimal, name);

  const std::vector<size_t> columns = used_columns(header, table.rows);
  if (columns.size() * table.rows.size() > most_cells) refuse_cells(name, most_cells);
  drop_summary_rows(table.rows, name, options);
  std::set<std::string> seen;
  for (const size_t c : columns) {
    std::string title = header.title(c);
    if (title.empty()) title = fmt::format("column {}", c + 1);
    title = settle_units(std::move(title), c, table.rows);
    if (!seen.insert(title).second) {
      refuse(place(name, header.names.line, c + 1), "a second column is named {}; rename one", shown(title));
    }
    table.headers.push_back(std::move(title));
  }
  for (Row& row : table.rows) {
    if (row.cells.size() == columns.size() && columns.back() < columns.size()) continue;
    std::vector<Cell> cells;
    cells.reserve(columns.size());
    for (const size_t c : columns) cells.push_back(c < row.cells.size() ? std::move(row.cells[c]) : Cell{});
    row.cells = std::move(cells);
  }
  return table;
}

Table read_table(const std::filesystem::path& path, const ReadOptions& options) {
  return parse_table(read_bytes(path), path.string(), options);
}

}  // namespace firn::formats
