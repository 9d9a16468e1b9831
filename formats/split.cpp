#include "formats/split.hpp"

#include <algorithm>
#include <optional>

#include "formats/message.hpp"
#include "formats/number.hpp"

namespace firn::formats {
namespace {

bool separates(char c, char separator) {
  return c == separator || c == '\n' || (separator == blank_separator && c == '\t');
}

void skip_padding(std::string_view& text, char separator) {
  while (text.starts_with(' ') || (separator != '\t' && text.starts_with('\t'))) text.remove_prefix(1);
}

// Takes "a ""quoted"" field" or ="123", provided that the field ends with its closing quote.
std::optional<std::string> take_quoted(std::string_view& text, char separator) {
  std::string_view rest = text.substr(text.find('"') + 1);
  std::string field;
  while (true) {
    const size_t quote = rest.find('"');
    if (quote == rest.npos) return std::nullopt;
    field += rest.substr(0, quote);
    rest.remove_prefix(quote + 1);
    if (!rest.starts_with('"')) break;
    field += '"';
    rest.remove_prefix(1);
  }
  if (separator != blank_separator) skip_padding(rest, separator);
  if (!rest.empty() && !separates(rest.front(), separator)) return std::nullopt;
  text = rest;
  return field;
}

std::string_view take_plain(std::string_view& text, char separator) {
  const size_t size =
      std::ranges::find_if(text, [&](char c) { return separates(c, separator); }) - text.begin();
  const std::string_view field = text.substr(0, size);
  text.remove_prefix(size);
  return field;
}

// `on_open_quote` gets the line and the text of a field whose quote stays open.
template <typename Handler>
Row take_cells(std::string_view& text, int& line, char separator, Handler on_open_quote) {
  Row row{.line = line};
  for (bool more = true; more;) {
    skip_padding(text, separator);
    const bool has_quote = text.starts_with('"') || text.starts_with("=\"");
    if (const auto field = has_quote ? take_quoted(text, separator) : std::nullopt) {
      line += static_cast<int>(std::ranges::count(*field, '\n'));
      row.cells.push_back(make_cell(*field));
    } else {
      const std::string_view plain = take_plain(text, separator);
      if (has_quote && std::ranges::count(plain, '"') % 2 == 1) on_open_quote(line, plain);
      row.cells.push_back(make_cell(plain));
    }
    more = !text.empty() && text.front() != '\n';
    if (!text.empty()) text.remove_prefix(1);
  }
  ++line;
  return row;
}

}  // namespace

Row take_row(std::string_view& text, int& line, char separator, std::string_view name) {
  return take_cells(text, line, separator, [&](int at, std::string_view field) {
    refuse(place(name, at), "the quote that opens {} is not closed at the cell's end; close or remove it",
           shown(field));
  });
}

Row split_line(std::string_view text, char separator) {
  int line = 1;
  return take_cells(text, line, separator, [](int, std::string_view) {});
}

bool is_comment(std::string_view line) {
  line = trim(line);
  return line == "#" || line.starts_with("# ") || line.starts_with("## ") || line.starts_with("```");
}

size_t extent(const Row& row) {
  size_t count = row.cells.size();
  while (count > 0 && row.cells[count - 1].text.empty()) --count;
  return count;
}

size_t indent(const Row& row) {
  return std::ranges::find_if(row.cells, [](const Cell& cell) { return !cell.text.empty(); }) -
         row.cells.begin();
}

size_t filled(const Row& row) {
  return std::ranges::count_if(row.cells, [](const Cell& cell) { return !cell.text.empty(); });
}

size_t numbers(const Row& row) { return std::ranges::count_if(row.cells, &Cell::is_number); }

}  // namespace firn::formats
