#include "formats/header.hpp"

#include <algorithm>
#include <set>

#include "formats/message.hpp"
#include "formats/number.hpp"
#include "formats/split.hpp"

namespace firn::formats {
namespace {

bool is_value(const Cell& cell) { return cell.is_number() || starts_like_number(cell.text); }

size_t values(const Row& row) { return std::ranges::count_if(row.cells, is_value); }

bool is_bracketed(std::string_view text) {
  return (text.starts_with('(') && text.ends_with(')')) || (text.starts_with('[') && text.ends_with(']'));
}

// Only enough to tell a row of units from a row of names: what a unit means is the caller's business.
bool looks_like_unit(const Cell& cell) {
  constexpr std::string_view symbols[] = {
      "m",   "cm",  "mm", "um", "µm", "μm",   "nm",    "in",  "pa",  "kpa", "mpa", "gpa", "psi",
      "ksi", "bar", "n",  "kn", "s",  "ms",   "min",   "h",   "g",   "kg",  "j",   "kj",  "k",
      "°c",  "deg", "°",  "%",  "1",  "unit", "units", "sec", "kgf", "lbf", "kip", "dan"};
  if (is_bracketed(cell.text)) return true;
  const std::string first = lower(cell.text.substr(0, cell.text.find_first_of("/*^ ")));
  return cell.is_text() && std::ranges::count(symbols, first) > 0;
}

bool is_no_unit(std::string_view text) { return text == "1" || make_cell(text).is_empty(); }

bool is_names_row(const Row& row) {
  const auto names =
      std::ranges::count_if(row.cells, [](const Cell& c) { return c.is_text() && !is_value(c); });
  return 2 * static_cast<size_t>(names) > filled(row) && numbers(row) == 0;
}

// The first row with values where the fullest row has them. Details like "Temperature,-10" have too few.
size_t first_data_row(const std::vector<Row>& rows) {
  const Row& model = *std::ranges::max_element(
      rows, {}, [](const Row& row) { return std::pair(numbers(row), values(row)); });
  const size_t wanted = values(model);
  for (size_t r = 0; r < rows.size(); ++r) {
    size_t shared = 0;
    for (size_t c = 0; c < std::min(model.cells.size(), rows[r].cells.size()); ++c) {
      shared += is_value(model.cells[c]) && is_value(rows[r].cells[c]) ? 1 : 0;
    }
    const bool units = r > 0 && is_names_row(rows[r - 1]) && numbers(rows[r]) < numbers(model) &&
                       is_units_row(rows[r], rows[r - 1]);
    const bool detail = filled(rows[r]) == 2 && filled(model) > 2 && !is_value(rows[r].cells[0]);
    if (2 * shared > wanted && !units && !detail) return r;
  }
  return rows.size();
}

// Group names repeat, and so do entries like "lost" in a row of data; column names do not.
size_t distinct_names(const Row& row) {
  std::set<std::string_view> names;
  for (const Cell& cell : row.cells) {
    if (cell.is_text()) names.insert(cell.text);
  }
  return names.size();
}

bool same_text(const Row& a, const Row& b) {
  const auto text = [](const Cell& cell) { return lower(cell.text); };
  return extent(a) == extent(b) && std::ranges::equal(std::span(a.cells).first(extent(a)),
                                                      std::span(b.cells).first(extent(b)), {}, text, text);
}

bool names_unit(std::string_view title, std::string_view unit) {
  const auto is_letter = [&](size_t at) {
    return at < title.size() && std::isalpha(static_cast<unsigned char>(title[at])) != 0;
  };
  for (size_t at = 0; (at = title.find(unit, at)) != title.npos; ++at) {
    if (unit == "%" || (!is_letter(at - 1) && !is_letter(at + unit.size()))) return true;
  }
  return false;
}

}  // namespace

std::string settle_units(std::string title, size_t column, std::vector<Row>& rows) {
  std::vector<Cell*> cells;
  for (Row& row : rows) {
    if (column < row.cells.size() && row.cells[column].is_number()) cells.push_back(&row.cells[column]);
  }
  if (cells.empty()) return title;
  const std::string first(cells[0]->unit());
  const bool all_alike = std::ranges::all_of(cells, [&](const Cell* cell) { return cell->unit() == first; });
  if (all_alike && !first.empty() && first != "%" && !names_unit(title, first) &&
      title.find_first_of("([") == title.npos)
    title += " (" + first + ")";
  for (Cell* cell : cells) {
    if (cell->unit().empty() || names_unit(title, cell->unit())) continue;
    if (cell->unit() == "%") {
      cell->number /= 100;
    } else {
      *cell = {.kind = Cell::Kind::text, .text = cell->text};
    }
  }
  return title;
}

bool is_units_row(const Row& row, const Row& above) {
  size_t units = 0, others = 0;
  for (const Cell& cell : row.cells) {
    if (is_no_unit(cell.text)) continue;
    if (cell.is_number()) return false;
    ++(looks_like_unit(cell) ? units : others);
  }
  return units > 0 && units >= others && units + others <= filled(above);
}

Row with_units_joined(const Row& row, char separator) {
  if (separator != blank_separator) return row;
  Row joined{.line = row.line};
  for (const Cell& cell : row.cells) {
    if (is_bracketed(cell.text) && !joined.cells.empty() && !is_bracketed(joined.cells.back().text)) {
      joined.cells.back().text += ' ' + cell.text;
    } else {
      joined.cells.push_back(cell);
    }
  }
  return joined;
}

std::string Header::title(size_t column) const {
  if (column >= names.cells.size()) return "";
  const std::string& name = names.cells[column].text;
  if (name.empty() || !units || column >= units->cells.size()) return name;
  std::string_view unit = units->cells[column].text;
  if (is_bracketed(unit)) unit = trim(unit.substr(1, unit.size() - 2));
  const bool stated = name.ends_with(fmt::format("({})", unit)) || name.ends_with(fmt::format("[{}]", unit));
  const bool caption = lower(unit) == "unit" || lower(unit) == "units";
  return stated || caption || is_no_unit(unit) ? name : fmt::format("{} ({})", name, unit);
}

bool Header::is_repeated_by(const Row& row, char separator) const {
  if (units && same_text(row, *units)) return true;
  return numbers(row) == 0 && same_text(with_units_joined(row, separator), names);
}

Header find_header(const Sheet& sheet, std::string_view name) {
  const std::vector<Row>& rows = sheet.rows;
  const size_t data = first_data_row(rows);
  const size_t width = data < rows.size() ? filled(rows[data]) : 0;
  std::optional<Header> best;
  // The lowest row that is as wide as the data, else the widest: titles and group names stand higher up.
  const auto rank = [&](const Row& row) {
    return width > 0 ? std::min(distinct_names(row), width) : distinct_names(row);
  };
  for (size_t r = 0; r < data; ++r) {
    if (!is_names_row(rows[r])) continue;
    Header header{with_units_joined(rows[r], sheet.separator)};
    if (r + 1 < data && is_units_row(rows[r + 1], rows[r])) header.units = rows[++r];
    const bool lower_wins = best && width > 0 && rank(header.names) == rank(best->names);
    if (!best || lower_wins || rank(header.names) > rank(best->names)) best = std::move(header);
  }
  if (width > 0 && (!best || filled(best->names) < width)) {
    // numpy.savetxt writes its header as a comment.
    for (const Row& comment : sheet.comments) {
      if (comment.line > rows[data].line || (best && comment.line < best->names.line)) continue;
      Row names = with_units_joined(comment, sheet.separator);
      if (is_names_row(names) && filled(names) == width) best = Header{std::move(names)};
    }
  }
  // A bare list of numbers needs no name.
  const auto is_lone = [&](const Row& row) {
    return filled(row) == 1 && numbers(row) == 1 && indent(row) == indent(rows[0]);
  };
  if (!best && rows.size() > 2 && std::ranges::all_of(rows, is_lone)) {
    best.emplace().names.cells.resize(indent(rows[0]));
    best->names.cells.push_back(make_cell(fmt::format("column {}", indent(rows[0]) + 1)));
  }
  if (!best) {
    const Row& row = rows[data < rows.size() ? data : 0];
    refuse(
        place(name, row.line),
        "no header stands above the row that ends with {}; add a row of column names, none of them a number",
        shown(row.cells[extent(row) - 1].text));
  }
  return *best;
}

}  // namespace firn::formats
