#include "formats/separator.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "formats/number.hpp"
#include "formats/split.hpp"

namespace firn::formats {
namespace {

constexpr size_t sample_lines = 200;
constexpr size_t sample_width = 2000;
constexpr std::string_view separators = "\t;|,";

struct Candidate {
  char separator;
  std::vector<Row> rows;
  int votes = 0;
};

std::vector<std::string_view> first_lines(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty() && lines.size() < sample_lines) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    if (!trim(line).empty() && !is_comment(line)) lines.push_back(line.substr(0, sample_width));
  }
  return lines;
}

// The wrong separator leaves text like "5;2".
bool is_badly_cut(const Cell& cell) {
  const auto separates = [](char c) { return separators.find(c) != separators.npos; };
  const auto joint = [&](char a, char b) {
    return (is_digit(a) && separates(b)) || (separates(a) && is_digit(b));
  };
  return cell.is_text() && std::ranges::adjacent_find(cell.text, joint) != cell.text.end();
}

// Greater is better: first few bad cuts, then many digits within numbers.
using Quality = std::pair<long, long>;
constexpr Quality worst{std::numeric_limits<long>::min(), 0};

Quality quality(const Candidate& candidate, size_t line) {
  const Row& row = candidate.rows[line];
  // Blanks also find numbers in prose, such as "Tested on 3 May".
  const bool prose = candidate.separator == blank_separator && 2 * numbers(row) <= filled(row);
  if (numbers(row) == 0 || prose) return worst;
  long digits = 0;
  for (const Cell& cell : row.cells)
    digits += cell.is_number() ? std::ranges::count_if(cell.text, is_digit) : 0;
  return {-std::ranges::count_if(row.cells, is_badly_cut), digits};
}

// Whether a row of as many names stands above the widest row with numbers.
bool has_header(const Candidate& candidate) {
  const auto& rows = candidate.rows;
  const auto widest =
      std::ranges::max_element(rows, {}, [](const Row& row) { return numbers(row) > 0 ? extent(row) : 0; });
  if (widest == rows.begin()) return false;
  const Row& above = *(widest - 1);
  if (candidate.separator == no_separator &&
      above.cells[0].text.find_first_of(separators) != separators.npos) {
    return false;
  }
  return numbers(above) == 0 && extent(above) == extent(*widest);
}

// "1,5" above "2" is one column with a decimal comma, not two ragged ones.
bool has_ragged_commas(const Candidate& candidate) {
  const auto some = [&](bool comma) {
    return std::ranges::any_of(candidate.rows, [&](const Row& row) {
      return numbers(row) > 0 && (row.cells[0].text.find(',') != std::string::npos) == comma;
    });
  };
  return some(true) && some(false);
}

}  // namespace

char find_separator(std::string_view text, Decimal decimal, Columns columns) {
  const std::vector<std::string_view> lines = first_lines(text);
  std::vector<Candidate> candidates;
  // The order settles ties.
  for (const char separator : std::string_view(decimal == Decimal::comma ? "\t;| \n," : "\t;|, \n")) {
    Candidate candidate{separator};
    for (const std::string_view line : lines) candidate.rows.push_back(split_line(line, separator));
    const bool occurs =
        std::ranges::any_of(candidate.rows, [](const Row& row) { return row.cells.size() > 1; });
    if (occurs || separator == no_separator) candidates.push_back(std::move(candidate));
  }
  for (size_t i = 0; i < lines.size(); ++i) {
    Quality best = worst;
    for (const Candidate& candidate : candidates) best = std::max(best, quality(candidate, i));
    if (best == worst) continue;
    for (Candidate& candidate : candidates) candidate.votes += quality(candidate, i) == best ? 1 : 0;
  }
  for (Candidate& candidate : candidates) {
    const bool single = candidate.separator == no_separator;
    if (single && columns == Columns::several) continue;
    if (has_header(candidate) || (single && has_ragged_commas(candidate))) ++candidate.votes;
  }
  return std::ranges::max_element(candidates, {}, &Candidate::votes)->separator;
}

}  // namespace firn::formats
