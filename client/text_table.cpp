#include "client/text_table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "common/format.hpp"
#include "common/rpc/wire.hpp"
#include "common/utf8.hpp"

namespace firn::client {
namespace {

struct TextColumn {
  std::vector<std::string> lines;  // the header first
  bool right = false;

  void align() {
    std::size_t width = 0;
    for (const std::string& line : lines) width = std::max(width, characters(line));
    for (std::string& line : lines) line.insert(right ? 0 : line.size(), width - characters(line), ' ');
  }
};

// The decimals that give a column's typical number four digits; none if its numbers are short or far apart.
std::optional<int> common_decimals(std::vector<double> sizes) {
  std::erase_if(sizes, [](double size) { return size == 0 || !std::isfinite(size); });
  const auto is_short = [](double size) { return rounded_text(size, 5) == rounded_text(size, 11); };
  if (std::all_of(sizes.begin(), sizes.end(), is_short)) return std::nullopt;
  std::sort(sizes.begin(), sizes.end());
  if (sizes.front() < 1e-4 || sizes.back() > 1e7 || sizes.back() > 300 * sizes.front()) return std::nullopt;
  return std::max(0, 3 - static_cast<int>(std::floor(std::log10(sizes[sizes.size() / 2]))));
}

// A spread takes the decimals of the column before it, which `decimals` carries over.
TextColumn format_column(const v1::Table& table, int index, std::optional<int>& decimals) {
  const v1::Column& column = table.columns(index);
  const auto [unit, scale] = rpc::unit_for(table, index);
  std::vector<double> sizes;
  for (const v1::Row& row : table.rows()) {
    if (row.cells(index).has_number()) sizes.push_back(std::abs(row.cells(index).number() / scale));
  }
  if (!column.spread()) decimals = common_decimals(sizes);
  TextColumn text{{printable(column.name()) + (unit.empty() ? "" : " (" + unit + ")")}, true};
  for (const v1::Row& row : table.rows()) {
    const v1::Value& cell = row.cells(index);
    const double number = cell.number() / scale;
    std::string line = printable(to_text(rpc::from_wire(cell)));
    if (cell.has_number())
      line = decimals ? fmt::format("{:.{}f}", number, *decimals) : rounded_text(number, 5);
    if (cell.kind_case() == v1::Value::KIND_NOT_SET && !column.spread()) line = "-";
    // Figures that came as text line up on the right too.
    if (!cell.has_number() && line.find_first_not_of("0123456789.-+e% ") != std::string::npos)
      text.right = false;
    text.lines.push_back(std::move(line));
  }
  return text;
}

void append_spread(TextColumn& means, TextColumn spreads) {
  spreads.lines[0].clear();
  spreads.right = false;
  for (std::string& line : spreads.lines) line.insert(0, line.empty() ? "" : " ± ");
  spreads.align();
  for (std::size_t i = 1; i < means.lines.size(); ++i) means.lines[i] += spreads.lines[i];
}

}  // namespace

std::string printable(std::string text) {
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    if (byte < ' ' || byte == 0x7F) text[i] = ' ';
    if (byte == 0xC2 && (text[i + 1] & 0xE0) == 0x80) text.replace(i, 2, " ");
  }
  return text;
}

std::string clipped(const std::string& text, std::size_t width) {
  std::size_t end = 0;
  for (std::size_t seen = 0; end < text.size() && (!starts_character(text[end]) || seen++ < width);) ++end;
  return text.substr(0, end);
}

std::string text_table(const v1::Table& table) {
  std::vector<TextColumn> columns;
  std::optional<int> decimals;
  for (int i = 0; i < table.columns_size(); ++i) {
    if (table.columns(i).detail()) continue;
    TextColumn column = format_column(table, i, decimals);
    if (table.columns(i).spread() && !columns.empty()) {
      append_spread(columns.back(), std::move(column));
    } else {
      columns.push_back(std::move(column));
    }
  }
  std::string text = table.title().empty() ? "" : printable(table.title()) + "\n";
  for (TextColumn& column : columns) column.align();
  for (int line = 0; line <= table.rows_size(); ++line) {
    for (const TextColumn& column : columns) text.append(column.lines[line]).append("  ");
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  for (const std::string& note : table.notes()) text.append("note: ").append(printable(note)).append("\n");
  return text;
}

}  // namespace firn::client
