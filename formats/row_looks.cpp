#include "formats/row_looks.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <string>

#include <set>
#include "formats/number.hpp"
#include "formats/split.hpp"

namespace firn::formats {
namespace {

// A code is a label in a series: "S7", "2 h" or "C".
enum class Form { empty, number, code, word };

const Cell& cell_in(const Row& row, size_t column) {
  static const Cell nothing;
  return column < row.cells.size() ? row.cells[column] : nothing;
}

bool is_capital(std::string_view text) { return text.size() == 1 && text[0] >= 'A' && text[0] <= 'Z'; }

int statistics_in(std::string_view label) {
  constexpr std::string_view words[] = {
      "mean",      "means",  "average", "avg",        "median",   "sd",        "std",
      "stdev",     "stddev", "stderr",  "deviation",  "variance", "cv",        "cov",
      "variation", "min",    "max",     "minimum",    "maximum",  "total",     "totals",
      "subtotal",  "sum",    "count",   "mittelwert", "summe",    "gesamt",    "standardabweichung",
      "moyenne",   "somme",  "écart",   "media",      "promedio", "desviación"};
  const std::string text = lower(label);
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c & 0x80) != 0; };
  int found = 0;
  for (auto start = text.begin(); (start = std::find_if(start, text.end(), is_letter)) != text.end();) {
    const auto end = std::find_if_not(start, text.end(), is_letter);
    found += std::ranges::count(words, std::string_view(start, end)) > 0 ? 1 : 0;
    start = end;
  }
  return found;
}

bool names_a_statistic(std::string_view label) { return statistics_in(label) > 0; }

Form form_of(const Cell& cell) {
  if (!cell.is_text()) return cell.is_number() ? Form::number : Form::empty;
  // "95% CI", "s (n-1)" and "Mean + 2 SD" are phrases.
  const bool code = std::ranges::any_of(cell.text, is_digit) &&
                    cell.text.find_first_of("(=%") == cell.text.npos && statistics_in(cell.text) < 2;
  return code || is_capital(cell.text) ? Form::code : Form::word;
}

// What the labels of one series share.
std::string series_of(const Cell& cell) {
  if (form_of(cell) != Form::code) return cell.text;
  return is_capital(cell.text) ? "A"
                               : lower(cell.text.substr(0, cell.text.find_first_of("0123456789"))) + "1";
}

// These are no names of a site or a person either.
bool is_only_a_statistic(std::string_view label) {
  constexpr std::string_view labels[] = {
      "total",   "totals", "subtotal",   "grand total", "sum",     "mean",
      "average", "median", "std",        "stdev",       "std dev", "standard deviation",
      "summe",   "gesamt", "mittelwert", "somme",       "moyenne"};
  if (label.ends_with(':') || label.ends_with('.')) label.remove_suffix(1);
  return std::ranges::count(labels, lower(label)) > 0;
}

class LabelColumn {
 public:
  LabelColumn(std::span<const Row> rows, size_t column) : column_(column), rows_(rows.size()) {
    std::array<size_t, 4> counts{};
    for (size_t r = 0; r < rows.size(); ++r) {
      const Cell& cell = cell_in(rows[r], column);
      ++counts[static_cast<size_t>(form_of(cell))];
      if (cell.is_text()) ++series_[series_of(cell)];
      if (form_of(cell) == Form::word && r > 0 && cell_in(rows[r - 1], column).text == cell.text)
        groups_.insert(cell.text);
    }
    usual_ = static_cast<Form>(std::ranges::max_element(counts) - counts.begin());
  }

  Form usual() const { return usual_; }

  Look look_of(const Row& row, bool first) const {
    const Cell& cell = cell_in(row, column_);
    const Form form = form_of(cell);
    if (form == Form::empty) return first && usual_ != Form::empty ? Look::faint : Look::plain;
    if (form == Form::number) return Look::plain;
    const bool alone = series_.at(series_of(cell)) == 1, says = names_a_statistic(cell.text);
    // A summary has a label for each of its rows, and at least three specimens before it comes again.
    if (form == Form::word && !says &&
        (groups_.contains(cell.text) || (!alone && 4 * series_.at(cell.text) > rows_)))
      return Look::plain;
    if (usual_ == Form::empty) return says ? Look::named : Look::faint;
    if (usual_ == Form::word) {
      if (says && 2 * series_.at(series_of(cell)) < rows_) return alone ? Look::named : Look::faint;
      return alone && 2 * series_.size() < rows_ ? Look::faint : Look::plain;
    }
    if (form == Form::word) return says ? Look::statistic : Look::named;
    // A repeated test, such as "5b", is in the series too. A pair such as P5 and P95 is none of its own.
    const bool in_series = usual_ == Form::number
                               ? starts_like_number(cell.text)
                               : series_.at(series_of(cell)) > 2 || 2 * series_.size() > rows_;
    return in_series ? Look::specimen : Look::faint;
  }

 private:
  size_t column_, rows_;
  Form usual_ = Form::empty;
  std::map<std::string, size_t> series_;
  std::set<std::string> groups_;  // words that label two rows running
};

// The first row of a short part that the table's only gap sets off.
size_t first_set_off(std::span<const Row> rows) {
  const auto is_gap = [](const Row& above, const Row& below) { return below.line > above.line + 1; };
  const auto gap = std::ranges::adjacent_find(rows, is_gap);
  if (gap == rows.end() || std::adjacent_find(gap + 1, rows.end(), is_gap) != rows.end()) return rows.size();
  const size_t first = gap + 1 - rows.begin();
  return rows.size() - first < std::min(first, longest_summary) ? first : rows.size();
}

}  // namespace

std::vector<Look> looks_of(std::span<const Row> rows) {
  std::vector<LabelColumn> columns;
  for (size_t c = 0, width = extent(*std::ranges::max_element(rows, {}, extent)); c < width; ++c)
    columns.emplace_back(rows, c);
  const auto holds_numbers = [](const LabelColumn& column) { return column.usual() == Form::number; };
  const size_t first =
      std::ranges::find_if(columns, [](const LabelColumn& one) { return one.usual() != Form::empty; }) -
      columns.begin();
  // Labels stand to the left of the last measurement, and remarks to its right.
  const size_t end = columns.rend() - std::find_if(columns.rbegin(), columns.rend(), holds_numbers);
  const size_t set_off = first_set_off(rows);

  std::vector<Look> looks;
  for (const Row& row : rows) {
    Look look = Look::plain;
    bool in_series = false;
    for (size_t c = 0; c < columns.size(); ++c) {
      const Cell& cell = cell_in(row, c);
      if (c + 1 < end) {
        const Look of_label = columns[c].look_of(row, c == first);
        in_series = in_series || of_label == Look::specimen;
        look = std::max(look, of_label);
      } else if (c >= end && cell.is_text() && names_a_statistic(cell.text) && !in_series) {
        look = std::max(look, Look::faint);
      }
    }
    if (const Cell& lead = row.cells[indent(row)]; lead.is_text() && is_only_a_statistic(lead.text))
      look = Look::statistic;
    if (look == Look::plain) look = in_series ? Look::specimen : looks.size() >= set_off ? Look::faint : look;
    looks.push_back(look);
  }
  return looks;
}

const Cell& label_of(const Row& row) {
  const auto says = std::ranges::find_if(
      row.cells, [](const Cell& cell) { return cell.is_text() && names_a_statistic(cell.text); });
  const auto word = std::ranges::find(row.cells, Form::word, form_of);
  return says != row.cells.end() ? *says : word != row.cells.end() ? *word : row.cells[indent(row)];
}

}  // namespace firn::formats
