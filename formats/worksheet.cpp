#include "formats/worksheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "formats/message.hpp"
#include "formats/number.hpp"
#include "formats/split.hpp"
#include "formats/text.hpp"

namespace firn::formats {
namespace {

constexpr size_t most_rows = 1 << 20, most_columns = 1 << 14;  // Excel's own

std::optional<size_t> whole_number(std::string_view text) {
  size_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(number) : std::nullopt;
}

// Plain, or in runs of different fonts. A guide to pronunciation is no part of it.
std::string text_in(pugi::xml_node item) {
  std::string text = child_named(item, "t").child_value();
  bool was_raised = false;
  for (const pugi::xml_node run : children_named(item, "r")) {
    const std::string_view piece = child_named(run, "t").child_value();
    const std::string_view place = attribute_named(child_named(child_named(run, "rPr"), "vertAlign"), "val");
    const bool raised = !place.empty() && place != "baseline";
    // A footnote's mark or a power is no further digit.
    if (std::exchange(was_raised, raised) != raised && !text.empty() && !piece.empty() &&
        is_digit(text.back()) && is_digit(piece[0]))
      text += '^';
    text += piece;
  }
  // Excel's escape for the carriage return of a line break.
  constexpr std::string_view carriage_return = "_x000D_";
  for (size_t at = 0; (at = text.find(carriage_return, at)) != text.npos;)
    text.erase(at, carriage_return.size());
  return text;
}

// As a CSV file would have it, so that no date passes for a measurement.
std::string date_text(double serial, bool from_1904) {
  using namespace std::chrono;
  constexpr double seconds_a_day = 86400;
  const sys_seconds time = sys_days(from_1904 ? 1904y / January / 1 : 1899y / December / 30) +
                           seconds(std::llround(serial * seconds_a_day));
  const year_month_day date(floor<days>(time));
  const hh_mm_ss clock(time - floor<days>(time));
  std::string day = fmt::format("{}-{:02}-{:02}", static_cast<int>(date.year()),
                                static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()));
  if (clock.to_duration() == 0s) return day;
  return fmt::format("{}{:02}:{:02}:{:02}", serial < 1 ? "" : day + " ", clock.hours().count(),
                     clock.minutes().count(), clock.seconds().count());
}

const CellStyle& style_of(pugi::xml_node cell, const SheetContext& context) {
  static const CellStyle plain;
  const size_t style = whole_number(attribute_named(cell, "s")).value_or(0);
  return style < context.styles.size() ? context.styles[style] : plain;
}

// Names what the user seems to have set aside. It is read all the same, as in a CSV file saved from the
// sheet.
void tell_of_set_aside(const std::set<size_t>& numbers, const char* noun, const char* how,
                       std::string_view name, const ReadOptions& options) {
  constexpr size_t most_named = 8;
  if (numbers.empty()) return;
  const bool one = numbers.size() == 1;
  options.tell(fmt::format(
      "{}: {}{} {}{} {} {}, but read all the same; delete {} if that is not meant", name, noun,
      one ? "" : "s",
      fmt::join(numbers.begin(),
                std::next(numbers.begin(), static_cast<int>(std::min(numbers.size(), most_named))), ", "),
      numbers.size() > most_named ? " and more" : "", one ? "is" : "are", how, one ? "it" : "them"));
}

// Of those up to `width`, from 1.
std::set<size_t> hidden_columns(const XmlPart& part, size_t width) {
  std::set<size_t> hidden;
  for (const pugi::xml_node span : children_named(child_named(part.root(), "cols"), "col")) {
    if (!is_set(attribute_named(span, "hidden"))) continue;
    const size_t last = std::min(width, whole_number(attribute_named(span, "max")).value_or(0));
    for (size_t column = whole_number(attribute_named(span, "min")).value_or(1); column <= last; ++column)
      hidden.insert(column);
  }
  return hidden;
}

Cell cell_of(pugi::xml_node node, const SheetContext& context, std::string_view name, int line,
             size_t column) {
  constexpr double last_date = 2958466;  // the end of the year 9999
  const std::string_view type = attribute_named(node, "t"), value = child_named(node, "v").child_value();
  if (type == "inlineStr") return make_cell(text_in(child_named(node, "is")));
  // Some writers store a zero for every formula.
  if (child_named(node, "f") != nullptr &&
      (value.empty() ? type != "str" : value == "0" && context.never_computed))
    return {.kind = Cell::Kind::text, .text = "an uncomputed formula; recalculate, save"};
  if (value.empty()) return {};
  if (type == "s") {
    const size_t index = whole_number(value).value_or(context.texts.size());
    if (index >= context.texts.size())
      refuse(place(name, line, column), "the workbook has lost this cell's text; save it again");
    return make_cell(context.texts[index]);
  }
  if (type == "b") return make_cell(value == "0" ? "FALSE" : "TRUE");
  const std::optional<double> number =
      type.empty() || type == "n" ? parse_number(trim(value), '.') : std::nullopt;
  if (!number) return make_cell(value);
  const NumberFormat& format = style_of(node, context).format;
  if (format.is_date && *number >= 0 && *number < last_date)
    return make_cell(date_text(*number, context.from_1904));
  if (format.is_unclear)
    return {.kind = Cell::Kind::text, .text = "scaled by its size; format it as General"};
  const auto& [divisor, unit] = format.sections.at(*number < 0 ? 1 : 0);
  const double scaled = *number / divisor;
  constexpr size_t longest_unit = 255;
  return {.kind = Cell::Kind::number,
          .settled = true,
          .unit_size = static_cast<std::uint8_t>(std::min(unit.size(), longest_unit)),
          .number = scaled,
          .text = fmt::format("{:.15g}{}{}", scaled, unit.empty() ? "" : " ", unit)};
}

// From 0, of a reference such as "AB12". A cell without one follows the last.
size_t column_of_reference(std::string_view reference, size_t next) {
  size_t column = 0;
  for (const char letter : lower(reference)) {
    if (letter < 'a' || letter > 'z' || column > most_columns) break;
    column = column * 26 + (letter - 'a' + 1);
  }
  return column == 0 ? next : column - 1;
}

}  // namespace

std::vector<std::string> shared_texts(const XmlPart& part) {
  std::vector<std::string> texts;
  for (const pugi::xml_node item : children_named(part.root(), "si")) texts.push_back(text_in(item));
  return texts;
}

std::vector<CellStyle> cell_styles(const XmlPart& styles) {
  const auto number = [](pugi::xml_node node, const char* name) {
    return whole_number(attribute_named(node, name)).value_or(0);
  };
  std::map<size_t, NumberFormat> own;
  for (const pugi::xml_node format : children_named(child_named(styles.root(), "numFmts"), "numFmt"))
    own[number(format, "numFmtId")] = parse_number_format(attribute_named(format, "formatCode"));
  const std::vector<pugi::xml_node> fonts = children_named(child_named(styles.root(), "fonts"), "font");
  std::vector<CellStyle> all;
  for (const pugi::xml_node style : children_named(child_named(styles.root(), "cellXfs"), "xf")) {
    const size_t format = number(style, "numFmtId"), font = number(style, "fontId");
    const pugi::xml_node strike = font < fonts.size() ? child_named(fonts[font], "strike") : pugi::xml_node();
    const std::string_view flag = attribute_named(strike, "val");
    all.push_back({own.contains(format) ? own[format] : built_in_format(format),
                   strike != nullptr && (flag.empty() || is_set(flag))});
  }
  return all;
}

Sheet parse_worksheet(const XmlPart& part, const SheetContext& context, std::string_view name,
                      const ReadOptions& options) {
  std::set<size_t> hidden, struck_out;
  Sheet sheet{.separator = '\t'};
  size_t line = 0, rows = 0, text_bytes = 0, width = 0;
  for (const pugi::xml_node row_node : children_named(child_named(part.root(), "sheetData"), "row")) {
    const size_t last_line =
        std::exchange(line, whole_number(attribute_named(row_node, "r")).value_or(line + 1));
    if (line <= last_line || line > most_rows)
      refuse(name, "the workbook's rows are out of order; save it again");
    Row row{.line = static_cast<int>(line)};
    size_t next = 0;
    for (const pugi::xml_node node : children_named(row_node, "c")) {
      const size_t column = column_of_reference(attribute_named(node, "r"), next);
      if (column < next || column >= most_columns)
        refuse(place(name, row.line), "the workbook's cells are out of order; save it again");
      next = column + 1;
      Cell cell = cell_of(node, context, name, row.line, next);
      if (cell.text.empty()) continue;
      if (is_set(attribute_named(row_node, "hidden"))) hidden.insert(line);
      if (cell.is_number() && style_of(node, context).is_struck_out) struck_out.insert(line);
      // Many cells may share one long text.
      if ((text_bytes += cell.text.size()) > largest_file)
        refuse(name, "the sheet has over 1 GiB of text; use a part of it");
      row.cells.resize(column);
      row.cells.push_back(std::move(cell));
    }
    if (row.cells.empty()) continue;
    width = std::max(width, row.cells.size());
    if (width * ++rows > most_cells)
      refuse(name, "the sheet has more than {} cells; use a part of it", most_cells);
    const bool comment = is_comment(row.cells[0].text) && row.cells[0].text != "#";
    if (comment) row.cells[0] = make_cell(std::string_view(row.cells[0].text).substr(1));
    (comment ? sheet.comments : sheet.rows).push_back(std::move(row));
  }
  tell_of_set_aside(hidden, "row", "hidden", name, options);
  tell_of_set_aside(hidden_columns(part, width), "column", "hidden", name, options);
  tell_of_set_aside(struck_out, "row", "struck out", name, options);
  // As a spreadsheet pads them when it saves CSV.
  for (Row& row : sheet.rows) row.cells.resize(width);
  return sheet;
}

}  // namespace firn::formats
