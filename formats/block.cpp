#include "formats/block.hpp"

#include <algorithm>

#include <utility>
#include "formats/message.hpp"
#include "formats/number.hpp"
#include "formats/split.hpp"

namespace firn::formats {
namespace {

const Cell& cell_at(const Row& row, size_t column) {
  static const Cell nothing;
  return column < row.cells.size() ? row.cells[column] : nothing;
}

bool is_letter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c & 0x80) != 0; }

// "ca. 1.2" and "O.5" do; "E1" and "density (kg m-3)" do not.
bool holds_number(std::string_view text) {
  text = text.substr(0, text.find_first_of("(["));
  const size_t digit = text.find_first_of("0123456789");
  if (digit == text.npos) return text.find("\xEF\xBC") == 0;  // full-width digits
  const bool suffix = digit > 0 && (is_letter(text[digit - 1]) || text[digit - 1] == '_');
  return !suffix || text.find_first_of(".,", digit) != text.npos;
}

// `touches_data`: no other title, nor a blank line, lies between the row and the values.
bool is_title(const Row& row, size_t width, bool touches_data) {
  const Cell& first = row.cells[indent(row)];
  if (!is_word(first)) return false;
  if (width == 1 && touches_data) return numbers(row) == 0 && !holds_number(first.text);
  return numbers(row) == 0 || (filled(row) != width && numbers(row) <= std::max<size_t>(1, width / 2));
}

void drop_titles(Block& block) {
  const size_t width = filled(block.rows.back());
  while (block.rows.size() > 1) {
    const Row &row = block.rows[0], &next = block.rows[1];
    const std::string& text = row.cells[indent(row)].text;
    const bool no_unit = block.header != nullptr && width == 1 && filled(row) == 1 &&
                         (text == "-" || text == "[-]" || text == "(-)");
    if (!no_unit && !is_title(row, width, next.line == row.line + 1 && numbers(next) > 0)) break;
    block.names = std::exchange(block.header, &row);
    block.rows = block.rows.subspan(1);
  }
}

// Whether cell(0), cell(1), ... are written as the whole numbers from `first` on.
template <typename CellAt>
bool counts_from(size_t first, size_t count, CellAt cell) {
  for (size_t i = 0; i < count; ++i) {
    if (cell(i).text != std::to_string(first + i)) return false;
  }
  return count > 0;
}

bool row_counts(const Row& row, size_t left, size_t first) {
  return counts_from(first, extent(row) - std::min(left, extent(row)),
                     [&](size_t i) -> const Cell& { return row.cells[left + i]; });
}

bool column_counts(std::span<const Row> rows, size_t column, size_t first) {
  return counts_from(first, rows.size(), [&](size_t i) -> const Cell& { return cell_at(rows[i], column); });
}

// Whether a bare 0, 1, 2, ... is an index. Among whole numbers, or when it is short, it may be data.
bool is_bare_index(const Block& block, size_t length, std::string_view what, std::string_view name) {
  const bool fractions = std::ranges::any_of(block.rows, [](const Row& row) {
    return std::ranges::any_of(row.cells,
                               [](const Cell& c) { return c.text.find_first_of(".,") != c.text.npos; });
  });
  if (length < 2 || (length == 2 && !fractions)) return false;
  if (length > 2 && fractions) return true;
  refuse(place(name, block.rows[0].line),
         "the first {} counts 0, 1, ... and may be an index or data; delete it, or write its 0 as 0.0 if it "
         "is data",
         what);
}

void drop_labels(Block& block, std::string_view name) {
  block.left = indent(*std::ranges::min_element(block.rows, {}, indent));
  const size_t left = block.left;
  const auto counts = [&](std::span<const Row> rows) {
    return column_counts(rows, left, 0) || column_counts(rows, left, 1);
  };
  const auto drop_row = [&] { block.rows = block.rows.subspan(1); };
  const Row& top = block.rows[0];
  if (block.rows.size() < 2) return;

  // pandas leaves the corner empty.
  if (cell_at(top, left).text.empty() && counts(block.rows.subspan(1)) &&
      (row_counts(top, left + 1, 0) || row_counts(top, left + 1, 1))) {
    drop_row();
    ++block.left;
    return;
  }
  const bool wide = extent(top) > left + 1;
  if (wide && block.header != nullptr && extent(*block.header) == extent(top)) {
    constexpr std::string_view corners[] = {"", "#", "id", "index", "no", "no.", "row", "y", "unnamed: 0"};
    const bool index =
        counts(block.rows) && std::ranges::count(corners, lower(cell_at(*block.header, left).text)) > 0;
    if (index ||
        std::ranges::all_of(block.rows, [&](const Row& row) { return is_word(cell_at(row, left)); })) {
      ++block.left;
      return;
    }
  }
  if (row_counts(top, left, 0) && is_bare_index(block, extent(top) - left, "row", name)) drop_row();
  if (wide && column_counts(block.rows, left, 0) && is_bare_index(block, block.rows.size(), "column", name)) {
    ++block.left;
  }
}

}  // namespace

bool is_word(const Cell& cell) {
  if (!cell.is_text() || starts_like_number(cell.text) || !std::ranges::any_of(cell.text, is_letter))
    return false;
  const std::string word = lower(cell.text);
  constexpr std::string_view infinities[] = {"inf", "+inf", "-inf", "infinity", "-infinity", "∞"};
  const bool error =
      word.starts_with("err:") || (word.starts_with('#') && (word.ends_with('!') || word.ends_with('?')));
  return !error && std::ranges::count(infinities, word) == 0;
}

Block find_block(std::span<Row> rows, std::string_view name) {
  Block block{rows};
  drop_titles(block);
  drop_labels(block, name);
  return block;
}

}  // namespace firn::formats
