#include "formats/summary_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <span>

#include <optional>
#include "formats/message.hpp"
#include "formats/row_looks.hpp"
#include "formats/statistic.hpp"

namespace firn::formats {
namespace {

using Match = ColumnStatistics::Match;

// The rows that a summary may be of.
class Specimens {
 public:
  void add(const Row& row) {
    ++rows_;
    columns_.resize(std::max(columns_.size(), row.cells.size()));
    for (size_t c = 0; c < row.cells.size(); ++c) {
      if (row.cells[c].is_number()) columns_[c].add(row.cells[c]);
    }
  }

  // The least likely statistic, other than those `taken`, that the row's numbers are of their columns.
  std::optional<Match> explain(const Row& row, Look look, const std::set<std::string_view>& taken) const {
    if (rows_ < (look == Look::statistic ? 2 : 3)) return std::nullopt;
    std::map<std::string_view, std::pair<size_t, double>> found;  // columns and chance
    const std::vector<size_t> varying = varying_columns(row);
    for (const size_t c : varying) {
      std::set<std::string_view> counted;
      for (const auto& [statistic, chance] : columns_[c].matches(row.cells[c])) {
        if (!counted.insert(statistic).second) continue;
        auto& [columns, least] = found.try_emplace(statistic, 0, chance).first->second;
        ++columns;
        least = std::min(least, chance);
      }
    }
    std::optional<Match> best;
    for (const auto& [statistic, evidence] : found) {
      const bool enough = look >= Look::named
                              ? 2 * evidence.first >= varying.size()
                              : evidence.first == varying.size() && !taken.contains(statistic);
      if (enough && (!best || evidence.second < best->chance)) best = {statistic, evidence.second};
    }
    return best;
  }

  bool lie_far_from(const Row& row) const {
    const std::vector<size_t> varying = varying_columns(row);
    return rows_ > 3 && !varying.empty() && std::ranges::all_of(varying, [&](size_t c) {
             return columns_[c].lie_far_from(row.cells[c].number);
           });
  }

 private:
  std::vector<size_t> varying_columns(const Row& row) const {
    std::vector<size_t> varying;
    for (size_t c = 0; c < std::min(columns_.size(), row.cells.size()); ++c) {
      if (row.cells[c].is_number() && columns_[c].varies()) varying.push_back(c);
    }
    return varying;
  }

  size_t rows_ = 0;
  std::vector<ColumnStatistics> columns_;
};

// The chance of a coincidence under which rows of that look are taken for a summary. The more their labels
// stand out, the less their numbers need to prove. In a table's middle there are many more rows to match by
// accident.
double most_chance(Look look, bool at_an_end) {
  if (look == Look::statistic) return 1;
  if (look == Look::named) return at_an_end ? 0.15 : 0.02;
  if (look == Look::faint) return at_an_end ? 0.01 : 0.0005;
  return at_an_end ? 0.001 : 0;
}

class Search {
 public:
  explicit Search(std::span<const Row> rows) : rows_(rows), looks_(looks_of(rows)), found_(rows.size()) {
    for (size_t r = 0; r < rows.size(); ++r) {
      if (looks_[r] <= Look::plain) usual_.add(rows[r]);
    }
    Specimens above, group;  // the latter since the last summary
    for (size_t r = 0; r < rows.size();) {
      size_t end = take(r, above);
      if (end == r) end = take(r, group);
      if (end == r && looks_[r] > Look::plain) end = take(r, usual_);
      if (end > r) {
        group = {};
        r = take_the_rest(end);
      } else {
        above.add(rows[r]);
        group.add(rows[r++]);
      }
    }
  }

  // What a row is of the others; empty for a specimen.
  std::string_view statistic_in(size_t row) const { return found_[row]; }

  // Whether a row that is none of the usual statistics cannot be taken for a specimen either.
  bool is_suspect(size_t row) const {
    const bool follows_a_summary =
        row > 0 && !found_[row - 1].empty() && rows_.size() - row <= longest_summary;
    // Too few to be another group.
    const bool trails = follows_a_summary && rows_.size() - row < 3 && looks_[row] != Look::specimen;
    return trails || looks_[row] == Look::statistic ||
           ((looks_[row] == Look::named || (follows_a_summary && looks_[row] != Look::specimen)) &&
            usual_.lie_far_from(rows_[row]));
  }

 private:
  // Marks the rows from `first` on that summarise these specimens, and returns the next.
  size_t take(size_t first, const Specimens& specimens) {
    // A row without a label may be an ordinary value that happens to fit.
    constexpr double most_unlabelled_lead = 0.1;
    const bool labelled = looks_[first] > Look::plain;
    if (!labelled && rows_.size() - first > longest_summary) return first;
    std::vector<std::string_view> statistics;
    std::set<std::string_view> taken;
    double chance = 1;
    Look look = Look::plain;
    for (size_t r = first; r < std::min(rows_.size(), first + longest_summary); ++r) {
      if (looks_[r] == Look::specimen || (looks_[r] > Look::plain) != labelled) break;
      const std::optional<Match> match = specimens.explain(rows_[r], looks_[r], taken);
      // Among a summary's rows may be any other figure, such as a Weibull modulus.
      if (!match &&
          (r == first || (looks_[r] < Look::named && !(labelled && specimens.lie_far_from(rows_[r])))))
        break;
      statistics.push_back(match ? match->statistic : "another figure");
      taken.insert(statistics.back());
      if (!match) continue;
      if (!labelled && r == first && match->chance >= most_unlabelled_lead) return first;
      chance = labelled ? chance * match->chance : std::min(chance, match->chance);
      look = std::max(look, looks_[r]);
    }
    const size_t end = first + statistics.size();
    if (end == first || chance > most_chance(look, end == rows_.size() || (labelled && first == 0)))
      return first;
    std::ranges::copy(statistics, found_.begin() + static_cast<std::ptrdiff_t>(first));
    return end;
  }

  // Whatever follows a summary and is labelled unlike the specimens belongs to it, such as a limit or a
  // quantile.
  size_t take_the_rest(size_t first) {
    size_t end = first;
    while (end < rows_.size() && looks_[end] > Look::plain) ++end;
    if (end - first > longest_summary) return first;
    for (size_t r = first; r < end; ++r) found_[r] = "another figure";
    return end;
  }

  std::span<const Row> rows_;
  std::vector<Look> looks_;
  std::vector<std::string_view> found_;
  Specimens usual_;  // all that do not stand out
};

}  // namespace

void drop_summary_rows(std::vector<Row>& rows, std::string_view name, const ReadOptions& options) {
  constexpr size_t most_named = 8;
  const Search search(rows);
  std::vector<std::string> places;
  std::set<int> lines;
  for (size_t r = 0; r < rows.size(); ++r) {
    if (!search.statistic_in(r).empty()) {
      lines.insert(rows[r].line);
      if (places.size() < most_named)
        places.push_back(fmt::format("line {} ({})", rows[r].line, search.statistic_in(r)));
    } else if (search.is_suspect(r)) {
      refuse(place(name, rows[r].line),
             "{} marks a summary of other rows, by the look of it; delete the row, or label it as the others "
             "if it is a "
             "measurement",
             shown(label_of(rows[r]).text));
    }
  }
  if (lines.empty()) return;
  std::erase_if(rows, [&](const Row& row) { return lines.contains(row.line); });
  options.tell(
      fmt::format("{}: left out as a summary of the other rows: {}{}", name, fmt::join(places, ", "),
                  lines.size() > most_named ? fmt::format(" and {} more", lines.size() - most_named) : ""));
}

}  // namespace firn::formats
