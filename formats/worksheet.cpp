#include "formats/worksheet.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <chrono>
#include <cmath>
#include <map>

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
  for (const pugi::xml_node run : children_named(item, "r")) text += child_named(run, "t").child_value();
  // Excel's escape for the carriage return of a line break.
  constexpr std::string_view carriage_return = "_x000D_";
  for (size_t at = 0; (at = text.find(carriage_return, at)) != text.npos;)
    text.erase(at, carriage_return.size());
  return text;
}

// Whether a number format has a day, a year or an hour outside its quotes and brackets.
bool shows_a_date(std::string_view format) {
  for (size_t i = 0; i < format.size(); ++i) {
    const char c = format[i];
    if (c == '"' || c == '[') {
      i = std::min(format.size(), format.find(c == '"' ? '"' : ']', i + 1));
    } else if (c == '\\' || c == '_' || c == '*') {
      ++i;
    } else if (std::string_view("dDyYhH").find(c) != std::string_view::npos) {
      return true;
    }
  }
  return false;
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

Cell cell_of(pugi::xml_node node, const SheetContext& context, std::string_view name, int line,
             size_t column) {
  constexpr double last_date = 2958466;  // the end of the year 9999
  const std::string_view type = attribute_named(node, "t"), value = child_named(node, "v").child_value();
  if (type == "inlineStr") return make_cell(text_in(child_named(node, "is")));
  if (value.empty() && type != "str" && child_named(node, "f") != nullptr)
    return {.kind = Cell::Kind::text,
            .text = "a formula with no stored value, so open and save the workbook"};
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
  const size_t style = whole_number(attribute_named(node, "s")).value_or(0);
  if (style < context.date_styles.size() && context.date_styles[style] && *number >= 0 && *number < last_date)
    return make_cell(date_text(*number, context.from_1904));
  return {.kind = Cell::Kind::number,
          .number = *number,
          .text = fmt::format("{:.15g}", *number),
          .settled = true};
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

std::vector<bool> date_styles(const XmlPart& styles) {
  std::map<size_t, bool> own;
  for (const pugi::xml_node format : children_named(child_named(styles.root(), "numFmts"), "numFmt"))
    own[whole_number(attribute_named(format, "numFmtId")).value_or(0)] =
        shows_a_date(attribute_named(format, "formatCode"));
  std::vector<bool> dates;
  for (const pugi::xml_node style : children_named(child_named(styles.root(), "cellXfs"), "xf")) {
    const size_t format = whole_number(attribute_named(style, "numFmtId")).value_or(0);
    const bool built_in = (format >= 14 && format <= 22) || (format >= 45 && format <= 47);
    dates.push_back(own.contains(format) ? own[format] : built_in);
  }
  return dates;
}

Sheet parse_worksheet(const XmlPart& part, const SheetContext& context, std::string_view name) {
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
  // As a spreadsheet pads them when it saves CSV.
  for (Row& row : sheet.rows) row.cells.resize(width);
  return sheet;
}

}  // namespace firn::formats
