#include "formats/sections.hpp"

#include <algorithm>
#include <iterator>

#include "formats/header.hpp"
#include "formats/message.hpp"
#include "formats/split.hpp"
#include "formats/text.hpp"
#include "formats/unzip.hpp"
#include "formats/workbook.hpp"

namespace firn::formats {
namespace {

bool holds_numbers(const Row& row) {
  const auto texts = static_cast<size_t>(std::ranges::count_if(row.cells, &Cell::is_text));
  return numbers(row) >= std::max<size_t>(2, texts);
}

// Takes it from the end of the lines above a row of numbers.
std::optional<Header> take_header(std::vector<Row>& above, const Row& first, char separator) {
  const bool has_units = above.size() > 1 && is_units_row(above.back(), above.end()[-2]);
  if (above.empty()) return std::nullopt;
  Header header{with_units_joined(above.end()[has_units ? -2 : -1], separator)};
  // Some machines begin it with the specimen's number.
  const auto names = std::ranges::count_if(header.names.cells, &Cell::is_text);
  if (names < 2 || numbers(header.names) > (header.names.cells[0].is_number() ? 1 : 0) ||
      extent(header.names) < std::min(extent(first), numbers(first)))
    return std::nullopt;
  if (has_units) header.units = above.back();
  above.resize(above.size() - (has_units ? 2 : 1));
  return header;
}

class Splitter {
 public:
  Splitter(std::string_view name, const ReadOptions& options) : name_(name), options_(options) {}

  void add(Sheet sheet, std::vector<Section>& sections) {
    const size_t first = sections.size();
    std::vector<Row> above;
    for (Row& row : sheet.rows) {
      if (!holds_numbers(row)) {
        above.push_back(std::move(row));
        continue;
      }
      // numpy.savetxt writes its header as a comment.
      if (sections.size() == first && above.empty()) {
        std::ranges::copy_if(sheet.comments, std::back_inserter(above),
                             [&](const Row& comment) { return comment.line < row.line; });
      }
      if (const std::optional<Header> header = take_header(above, row, sheet.separator)) {
        Section& section = sections.emplace_back(Section{sheet.name, std::exchange(above, {})});
        for (size_t c = 0; c < extent(header->names); ++c) section.titles.push_back(header->title(c));
      }
      if (sections.size() == first ||
          (!sections.back().rows.empty() && is_labelled_alone(row, sections.back()))) {
        above.push_back(std::move(row));
        continue;
      }
      if (!above.empty()) skip(std::exchange(above, {}));
      sections.back().rows.push_back(std::move(row));
    }
    for (size_t i = first; i < sections.size(); ++i) settle(sections[i], sheet.separator);
  }

 private:
  // As a row of means is, under rows that begin with a number.
  static bool is_labelled_alone(const Row& row, const Section& section) {
    return row.cells[0].is_text() && section.rows[0].cells[0].is_number();
  }

  void skip(const std::vector<Row>& rows) {
    constexpr int most_told = 3;
    if (++gaps_ > most_told) return;
    options_.tell(
        fmt::format("{}: {} is no row of numbers, and was left out{}", place(name_, rows[0].line),
                    shown(rows[0].cells.at(std::min(indent(rows[0]), rows[0].cells.size() - 1)).text),
                    rows.size() > 1 || gaps_ == most_told ? " with others like it" : ""));
  }

  // The preamble's dates and versions prove nothing, so it takes the mark of its table.
  void settle(Section& section, char separator) const {
    std::span<Row> rows = section.rows;
    const Decimal mark = settle_decimal(rows, separator, options_.decimal, name_);
    for (Row& row : section.preamble) {
      for (Cell& cell : row.cells) {
        if (!cell.is_number() || cell.settled) continue;
        const char usual = mark == Decimal::comma ? ',' : '.';
        const auto value = parse_number(cell.text, usual);
        cell.number = value ? *value : parse_number(cell.text, usual == '.' ? ',' : '.').value_or(0);
      }
    }
    for (size_t c = 0; c < section.titles.size(); ++c)
      section.titles[c] = settle_units(std::move(section.titles[c]), c, section.rows);
    for (const Row& row : section.rows) {
      const size_t named = section.titles.size();
      if (extent(row) <= named || !row.cells[extent(row) - 1].is_number()) continue;
      refuse(
          place(name_, row.line, extent(row)),
          "{} lies beyond the {} named columns; name its column, or quote numbers that have a decimal comma",
          shown(row.cells[extent(row) - 1].text), named);
    }
  }

  std::string_view name_;
  const ReadOptions& options_;
  int gaps_ = 0;
};

}  // namespace

std::vector<Section> parse_sections(std::string_view bytes, std::string_view name,
                                    const ReadOptions& options) {
  std::vector<Section> sections;
  Splitter splitter(name, options);
  if (is_zip(bytes) && options.sheet.empty()) {
    for (Sheet& sheet : parse_every_sheet(bytes, name, options)) splitter.add(std::move(sheet), sections);
  } else {
    splitter.add(parse_sheet(bytes, name, options, Columns::several, most_cells), sections);
  }
  if (sections.empty()) {
    refuse(name,
           "no row of column names stands above two or more columns of numbers; export the raw data "
           "with their names and units, such as 'Force (N)'");
  }
  return sections;
}

std::vector<Section> read_sections(const std::filesystem::path& path, const ReadOptions& options) {
  return parse_sections(read_bytes(path), path.string(), options);
}

}  // namespace firn::formats
