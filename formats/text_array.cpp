#include "formats/text_array.hpp"

#include <algorithm>

#include <optional>
#include "formats/block.hpp"
#include "formats/header.hpp"
#include "formats/message.hpp"
#include "formats/number.hpp"
#include "formats/points.hpp"
#include "formats/sheet.hpp"
#include "formats/split.hpp"
#include "formats/summary_rows.hpp"

namespace firn::formats {
namespace {

// Clears what stands to the right of named samples, if that is nothing but words.
void clear_remarks(Block& block) {
  if (block.header == nullptr || block.rows.size() < 2) return;
  // A column of units changes what the numbers mean.
  const auto names_units = [](const Cell& cell) { return lower(cell.text).starts_with("unit"); };
  if (std::ranges::any_of(block.header->cells, names_units)) return;
  const size_t width = block.left + 1;
  for (const Row& row : block.rows) {
    for (size_t c = width; c < row.cells.size(); ++c) {
      if (!row.cells[c].is_empty() && !is_word(row.cells[c])) return;
    }
  }
  for (Row& row : block.rows) row.cells.resize(width);
  block.header = nullptr;
}

void check_one_series(const Block& block, char separator, std::string_view name) {
  const auto wide =
      std::ranges::find_if(block.rows, [&](const Row& row) { return extent(row) > block.left + 1; });
  if (block.rows.size() == 1 || wide == block.rows.end()) return;
  const size_t columns = extent(*wide) - block.left;
  refuse(place(name, wide->line),
         "the row has {} cells, but samples are one column or one row; keep only those{}", columns,
         separator == ',' && columns == 2
             ? ". If the comma is a decimal mark, put a name above the column or give --decimal comma"
             : "");
}

[[noreturn]] void refuse_cell(const Block& block, const Row& row, size_t column, Content content,
                              std::string_view name) {
  const Cell& cell = row.cells[column];
  refuse(place(name, row.line, column + 1), "the cell is {}; {}{}",
         cell.text.empty() ? "empty" : shown(cell.text), advice(content),
         &row == block.rows.data() && !cell.is_number()
             ? ". If the line is a title or header, begin it with \"# \""
             : "");
}

// Those of the columns up to `right`, if a header has one for each. numpy.savetxt writes its header as a
// comment, but so may anyone write a remark.
std::vector<std::string> names_above(const Block& block, const Sheet& sheet, size_t right) {
  const Row* comment = sheet.comments.empty() ? nullptr : &sheet.comments.back();
  for (const Row* row : {block.names, block.header, comment}) {
    if (row == nullptr) continue;
    const Row joined = with_units_joined(*row, sheet.separator);
    if (extent(joined) != right || filled(joined) < right - block.left) continue;
    std::vector<std::string> names;
    for (size_t c = block.left; c < right; ++c) names.push_back(joined.cells[c].text);
    if (row != comment || std::ranges::any_of(names, names_a_coordinate)) return names;
  }
  return {};
}

}  // namespace

Array parse_text_array(std::string_view bytes, std::string_view name, const ReadOptions& options,
                       Content content) {
  Sheet sheet = parse_sheet(bytes, name, options, content == Content::map ? Columns::several : Columns::any,
                            most_array_values);
  if (std::ranges::none_of(sheet.rows, numbers)) {
    const Row& last = sheet.rows.back();
    refuse(place(name, last.line),
           "neither {} nor any other cell is a number; write bare numbers, without units",
           shown(last.cells[indent(last)].text));
  }
  Block block = find_block(sheet.rows, name);
  if (content == Content::samples) {
    clear_remarks(block);
    check_one_series(block, sheet.separator, name);
  }
  settle_decimal(block.rows, sheet.separator, options.decimal, name);

  std::vector<Row> samples;
  if (content == Content::samples) {
    samples.assign(block.rows.begin(), block.rows.end());
    drop_summary_rows(samples, name, options);
    block.rows = samples;
  }
  const Row& widest = *std::ranges::max_element(block.rows, {}, extent);
  size_t right = extent(widest);
  // A column that has a name but no values is a hole, not padding.
  if (block.header != nullptr && block.header->cells.size() == widest.cells.size()) {
    right = std::max(right, extent(*block.header));
  }
  Array array{.shape = {static_cast<int>(block.rows.size()), static_cast<int>(right - block.left)}};
  // A coordinate may be negative.
  std::optional<std::pair<const Row*, size_t>> first_bad;
  for (const Row& row : block.rows) {
    for (size_t c = block.left; c < right; ++c) {
      if (c >= row.cells.size()) {
        refuse(place(name, row.line, c + 1),
               "the row ends after {} cells, but line {} has {}; make all rows equally long", extent(row),
               widest.line, right);
      }
      const Cell& cell = row.cells[c];
      if (!cell.is_number()) refuse_cell(block, row, c, content, name);
      if (!is_allowed(cell.number, content) && !first_bad) first_bad = {&row, c};
      array.values.push_back(cell.unit() == "%" ? cell.number / 100 : cell.number);
    }
  }
  const std::vector<int> shape = array.shape;
  if (content == Content::map)
    array = as_picture(std::move(array), names_above(block, sheet, right), name, options);
  if (first_bad && array.shape == shape)
    refuse_cell(block, *first_bad->first, first_bad->second, content, name);
  return array;
}

}  // namespace firn::formats
