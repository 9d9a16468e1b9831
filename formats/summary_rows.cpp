#include "formats/summary_rows.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>
#include <span>

#include "formats/message.hpp"
#include "formats/number.hpp"
#include "formats/split.hpp"
#include "formats/statistic.hpp"

namespace firn::formats {
namespace {

// How a row's labels stand out from the others'. The more they do, the less its numbers need to prove.
enum class Look {
  specimen,   // it has a number in a series, such as S11
  plain,      // nothing tells
  faint,      // it lacks a label, has a word of its own, or follows the table's only gap
  named,      // it has a word where the others have numbers or codes
  statistic,  // and that word says so
};

enum class Form { empty, number, code, word };

Form form_of(const Row& row, size_t column) {
  if (column >= row.cells.size() || row.cells[column].is_empty()) return Form::empty;
  const Cell& cell = row.cells[column];
  return cell.is_number() ? Form::number : std::ranges::any_of(cell.text, is_digit) ? Form::code : Form::word;
}

class Looks {
 public:
  explicit Looks(std::span<const Row> rows) : rows_(rows) {
    std::vector<std::array<size_t, 4>> counts(extent(*std::ranges::max_element(rows, {}, extent)));
    words_.resize(counts.size());
    for (const Row& row : rows) {
      for (size_t c = 0; c < std::min(counts.size(), row.cells.size()); ++c) {
        ++counts[c][static_cast<size_t>(form_of(row, c))];
        if (form_of(row, c) == Form::word) ++words_[c][row.cells[c].text];
      }
    }
    for (std::array<size_t, 4>& count : counts) {
      count[0] = rows.size() - count[1] - count[2] - count[3];
      usual_.push_back(static_cast<Form>(std::ranges::max_element(count) - count.begin()));
    }
    first_ = std::ranges::find_if(usual_, [](Form form) { return form != Form::empty; }) - usual_.begin();
    size_t gaps = 0;
    for (size_t r = 1; r < rows.size(); ++r) {
      if (rows[r].line > rows[r - 1].line + 1) after_gap_ = ++gaps == 1 ? r : rows.size();
    }
  }

  Look of(size_t r) const {
    const Row& row = rows_[r];
    Look look = r == after_gap_ ? Look::faint : Look::plain, of_labels = Look::plain;
    bool coded = false, remark = false;
    for (size_t c = 0; c < std::min(usual_.size(), std::max(first_ + 1, row.cells.size())); ++c) {
      const Form form = form_of(row, c);
      const bool text = form == Form::code || form == Form::word,
                 says = text && names_a_statistic(row.cells[c].text);
      if (usual_[c] == Form::empty && c > first_) {
        remark = remark || says;
      } else if (usual_[c] != Form::number || c <= first_) {
        coded = coded || (form == Form::code && usual_[c] == Form::code);
        of_labels = std::max(of_labels, of_label(row, c, says));
      }
    }
    if (of_labels == Look::plain && coded) return Look::specimen;
    return std::max({look, of_labels, remark ? Look::faint : Look::plain});
  }

 private:
  Look of_label(const Row& row, size_t c, bool says) const {
    const Form form = form_of(row, c);
    if (form == Form::empty) return c == first_ ? Look::faint : Look::plain;
    // Where every specimen has such a name, it is only a name.
    if (form == usual_[c] && form != Form::word)
      return says && !is_said_by_first(c) ? Look::statistic : Look::plain;
    if (form == Form::number) return Look::plain;
    if (usual_[c] != Form::word) return says ? Look::statistic : Look::named;
    const size_t uses = form == Form::word ? words_[c].at(row.cells[c].text) : 1;
    if (uses > 1) return says ? Look::faint : Look::plain;
    return says ? Look::statistic : 2 * words_[c].size() < rows_.size() ? Look::faint : Look::plain;
  }

  bool is_said_by_first(size_t c) const {
    const auto says = [&](const Row& row) {
      return c < row.cells.size() && names_a_statistic(row.cells[c].text);
    };
    return says(rows_.front()) || says(rows_[rows_.size() / 2]);
  }

  std::span<const Row> rows_;
  std::vector<Form> usual_;
  std::vector<std::map<std::string, size_t>> words_;
  size_t first_ = 0, after_gap_ = rows_.size();
};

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
  std::optional<ColumnStatistics::Match> explain(const Row& row, Look look,
                                                 const std::set<std::string_view>& taken) const {
    if (rows_ < (look == Look::statistic ? 2 : 3)) return std::nullopt;
    std::map<std::string_view, std::pair<size_t, double>> found;  // columns and chance
    size_t varying = 0;
    for (size_t c = 0; c < std::min(columns_.size(), row.cells.size()); ++c) {
      if (!row.cells[c].is_number() || !columns_[c].varies()) continue;
      ++varying;
      std::set<std::string_view> counted;
      for (const auto& [statistic, chance] : columns_[c].matches(row.cells[c])) {
        if (!counted.insert(statistic).second) continue;
        auto& [columns, least] = found.try_emplace(statistic, 0, chance).first->second;
        ++columns;
        least = std::min(least, chance);
      }
    }
    std::optional<ColumnStatistics::Match> best;
    for (const auto& [statistic, evidence] : found) {
      const bool enough = look >= Look::named ? 2 * evidence.first >= varying : evidence.first == varying;
      if (enough && (look >= Look::named || !taken.contains(statistic)) &&
          (!best || evidence.second < best->chance))
        best = {statistic, evidence.second};
    }
    return best;
  }

 private:
  size_t rows_ = 0;
  std::vector<ColumnStatistics> columns_;
};

// The chance of a coincidence under which rows of that look are taken for a summary. They belong at a table's
// end, and anywhere else there are many more rows that could match by accident.
double most_chance(Look look, bool at_end) {
  if (look == Look::statistic) return 1;
  if (look == Look::named) return at_end ? 0.5 : 0.02;
  if (look == Look::faint) return at_end ? 0.08 : 0.001;
  return at_end ? 0.001 : 0;
}

class Search {
 public:
  explicit Search(std::span<const Row> rows) : rows_(rows), found_(rows.size()) {
    const Looks looks(rows);
    for (size_t r = 0; r < rows.size(); ++r) looks_.push_back(looks.of(r));
    // A summary may also stand at the top.
    Specimens below;
    for (size_t r = 0; looks_[0] >= Look::named && r < rows.size(); ++r) {
      if (looks_[r] < Look::named) below.add(rows[r]);
    }
    Specimens all, group;  // the latter since the last summary
    for (size_t r = take(0, below); r < rows.size();) {
      size_t end = take(r, all);
      if (end == r) end = take(r, group);
      if (end > r) {
        group = {};
        r = end;
      } else {
        all.add(rows[r]);
        group.add(rows[r++]);
      }
    }
  }

  // What each row is of the others; empty for a specimen.
  const std::vector<std::string_view>& found() const { return found_; }
  Look look(size_t row) const { return looks_[row]; }

 private:
  static constexpr size_t longest_summary = 16;

  // Marks the rows from `first` on that summarise these specimens, and returns the next.
  size_t take(size_t first, const Specimens& specimens) {
    if (looks_[first] <= Look::plain && rows_.size() - first > longest_summary) return first;
    std::vector<std::string_view> statistics;
    std::set<std::string_view> taken;
    double chance = 1;
    Look look = Look::plain;
    size_t labelled = first;  // the end of the rows that stand out
    for (size_t r = first; r < rows_.size() && r < first + longest_summary && looks_[r] != Look::specimen;
         ++r) {
      const auto match = specimens.explain(rows_[r], looks_[r], taken);
      // Among a summary's rows may be any other figure, such as a Weibull modulus.
      if (!match && (statistics.empty() || looks_[r] < Look::named)) break;
      statistics.push_back(match ? match->statistic : "another figure");
      if (match) chance *= match->chance;
      if (match) look = std::max(look, looks_[r]);
      taken.insert(statistics.back());
      if (labelled == r && looks_[r] > Look::plain) ++labelled;
    }
    const bool at_end = first + statistics.size() == rows_.size();
    const size_t end = at_end ? rows_.size() : labelled;
    if (end == first || chance > most_chance(look, at_end)) return first;
    std::copy_n(statistics.begin(), end - first, found_.begin() + static_cast<std::ptrdiff_t>(first));
    return end;
  }

  std::span<const Row> rows_;
  std::vector<Look> looks_;
  std::vector<std::string_view> found_;
};

const Cell& label_of(const Row& row) {
  return *std::ranges::find_if(
      row.cells, [](const Cell& cell) { return cell.is_text() && names_a_statistic(cell.text); });
}

}  // namespace

void drop_summary_rows(std::vector<Row>& rows, std::string_view name, const ReadOptions& options) {
  constexpr size_t most_named = 8;
  const Search search(rows);
  std::vector<Row> kept;
  std::vector<std::string> dropped;
  for (size_t r = 0; r < rows.size(); ++r) {
    if (!search.found()[r].empty()) {
      dropped.push_back(fmt::format("line {} ({})", rows[r].line, search.found()[r]));
    } else if (search.look(r) == Look::statistic) {
      refuse(place(name, rows[r].line),
             "{} marks a summary of other rows; delete the row, or rename it if it is a measurement",
             shown(label_of(rows[r]).text));
    } else {
      kept.push_back(std::move(rows[r]));
    }
  }
  rows = std::move(kept);
  if (dropped.empty()) return;
  const size_t count = dropped.size();
  dropped.resize(std::min(count, most_named));
  options.tell(fmt::format("{}: left out as a summary of the other rows: {}{}", name,
                           fmt::join(dropped, ", "),
                           count > most_named ? fmt::format(" and {} more", count - most_named) : ""));
}

}  // namespace firn::formats
