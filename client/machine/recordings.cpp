#include "client/machine/recordings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace firn::client {
namespace {

using formats::Cell;
using formats::Row;
using formats::Section;

constexpr std::size_t least_points = 3;

std::string text_at(const Row& row, std::size_t column) {
  return column < row.cells.size() ? row.cells[column].text : "";
}

std::string without(std::string text, std::string_view letters) {
  std::erase_if(text, [&](char letter) { return letters.find(letter) != std::string_view::npos; });
  return text;
}

bool names_the_specimen(const std::string& title) {
  const std::string name = model::parse_header(title).name;
  const bool is_of_one = has_word(name, {"specimen*", "speciman*", "probe*"});
  return (is_of_one && has_word(name, {"name*", "id", "label", "bezeichnung*", "kennung*"})) ||
         std::ranges::count(
             std::array{"specimen", "sample", "test", "run", "name", "id", "probe", "test_run"}, name) > 0;
}

// Where each test's columns begin, and the end of the last. Tests that stand side by side repeat their
// titles, perhaps with a number.
std::vector<std::size_t> test_columns(const Section& section) {
  std::vector<std::size_t> named;
  std::vector<std::string> stems;
  for (std::size_t column = 0; column < section.titles.size(); ++column) {
    if (section.titles[column].empty()) continue;
    named.push_back(column);
    stems.push_back(without(section.titles[column], "0123456789 ._#"));
  }
  for (std::size_t period = 2; 2 * period <= stems.size(); ++period) {
    if (stems.size() % period != 0 ||
        !std::equal(stems.begin() + static_cast<std::ptrdiff_t>(period), stems.end(), stems.begin()))
      continue;
    std::vector<std::size_t> starts;
    for (std::size_t i = 0; i < named.size(); i += period) starts.push_back(named[i]);
    starts.push_back(section.titles.size());
    return starts;
  }
  return {0, section.titles.size()};
}

// Of a line such as "Width,10.1,mm", "Width,(mm),10.1", "Width [mm]:,10.1" or "Width: 10.1 mm".
std::optional<std::pair<model::Header, double>> detail_in(const Row& row) {
  std::string key, unit;
  std::optional<double> value;
  for (const Cell& cell : row.cells) {
    if (cell.is_number() && !key.empty() && !value) {
      value = cell.number;
    } else if (const std::string bare = without(cell.text, "()[]");
               !key.empty() && !bare.empty() && model::parse_unit(bare)) {
      if (unit.empty()) unit = fmt::format(" ({})", bare);
    } else if (!value && !cell.text.empty()) {
      key += (key.empty() ? "" : " ") + cell.text;
    }
  }
  if (const std::size_t start = key.find_last_of(":=", key.find_last_of("0123456789"));
      !value && start != std::string::npos) {
    std::string rest = key.substr(start + 1);
    std::ranges::replace(rest, ',', '.');
    char* end = nullptr;
    value = std::strtod(rest.c_str(), &end);
    if (end == rest.c_str()) return std::nullopt;
    if (*end != '\0') unit = " (" + std::string(end) + ")";
    key.erase(start);
  }
  key.erase(key.find_last_not_of(":= ") + 1);
  return value ? std::optional(std::pair(model::parse_header(key + unit), *value)) : std::nullopt;
}

std::string name_above(const Section& section, std::size_t first, std::size_t end, bool side_by_side) {
  const Row caption = section.preamble.empty() ? Row() : section.preamble.back();
  for (std::size_t column = first; side_by_side && column < end; ++column) {
    if (!text_at(caption, column).empty()) return text_at(caption, column);
  }
  for (auto row = section.preamble.rbegin(); !side_by_side && row != section.preamble.rend(); ++row) {
    if (names_the_specimen(text_at(*row, 0)) && !text_at(*row, 1).empty()) return text_at(*row, 1);
  }
  const auto has_text = [](const Cell& cell) { return !cell.text.empty(); };
  const std::string lone = std::ranges::count_if(caption.cells, has_text) == 1 ? text_at(caption, 0) : "";
  const bool is_a_heading = has_word(model::parse_header(lone).name, {"data*", "daten*", "table", "date"}) ||
                            lone.find(':') != std::string::npos;
  return lone.empty() || is_a_heading ? section.sheet : lone;
}

class Gatherer {
 public:
  explicit Gatherer(const Choices& choices) : choices_(choices) {}

  void add(const Section& section) {
    for (const Row& row : section.preamble) {
      if (auto detail = detail_in(row)) details_.insert(details_.begin(), std::move(*detail));
    }
    const std::vector<std::size_t> starts = test_columns(section);
    bool has_curves = false;
    for (std::size_t i = 0; i + 1 < starts.size(); ++i)
      has_curves |= add_columns(section, starts[i], starts[i + 1], starts.size() > 2);
    if (!has_curves) tables_.push_back(&section);
  }

  std::vector<Recording> finish() {
    for (Recording& test : tests_) {
      for (const Section* table : tables_) add_details(*table, test);
    }
    return std::move(tests_);
  }

 private:
  // A table of results or of sizes has a row for each specimen, which begins with its name.
  void add_details(const Section& table, Recording& test) const {
    for (const Row& row : table.rows) {
      const bool is_own = (tests_.size() == 1 && table.rows.size() == 1) ||
                          (!test.name.empty() && without(text_at(row, 0), " ") == without(test.name, " "));
      for (std::size_t column = 0; is_own && column < std::min(row.cells.size(), table.titles.size());
           ++column) {
        if (row.cells[column].is_number())
          test.details.emplace(test.details.begin(), model::parse_header(table.titles[column]),
                               row.cells[column].number);
      }
    }
  }

  // A machine writes the header again whenever its buffer is full, and may write another record in between.
  bool goes_on(const Recording& next, const std::map<Role, double>& reading) {
    const auto last = std::ranges::find(tests_.rbegin(), tests_.rend(), next.titles, &Recording::titles);
    if (last == tests_.rend() || (!next.name.empty() && next.name != last->name) || !follows(*last, reading))
      return false;
    std::rotate(tests_.rbegin(), last, std::next(last));
    return true;
  }

  static bool follows(const Recording& test, const std::map<Role, double>& reading) {
    const auto& [role, values] = *(test.readings.contains(Role::time) ? test.readings.find(Role::time)
                                                                      : std::next(test.readings.begin()));
    if (role == Role::time) return reading.at(role) >= values.back();
    return std::abs(reading.at(role) - values.back()) < std::abs(reading.at(role) - values.front());
  }

  // Returns whether they hold a curve.
  bool add_columns(const Section& section, std::size_t first, std::size_t end, bool side_by_side) {
    const std::map<Role, Channel> channels = find_channels(section, first, end, choices_);
    if (channels.empty()) return false;
    Recording blank{.name = name_above(section, first, end, side_by_side), .details = details_};
    for (const auto& [role, channel] : channels) blank.titles[role] = channel.title;
    std::optional<std::size_t> labels;
    for (std::size_t column = first; column < end; ++column) {
      const std::string& title = section.titles[column];
      if (names_the_specimen(title)) {
        labels = column;
      } else if (std::ranges::none_of(channels,
                                      [&](const auto& one) { return one.second.column == column; }) &&
                 title.find_first_not_of("0123456789") != std::string::npos) {
        blank.unused.push_back(title);
      }
    }

    std::map<Role, double> reading;
    bool has_begun = false;
    for (const Row& row : section.rows) {
      const auto is_read = [&](const auto& entry) {
        const auto& [role, channel] = entry;
        return !std::isnan(reading[role] = number_at(row, channel.column) * channel.scale);
      };
      if (!std::ranges::all_of(channels, is_read)) continue;
      if (labels && !text_at(row, *labels).empty()) blank.name = text_at(row, *labels);
      const bool is_new = !std::exchange(has_begun, true)
                              ? side_by_side || !goes_on(blank, reading)
                              : (labels && blank.name != tests_.back().name) || is_set_back(reading);
      if (is_new) tests_.push_back(blank);
      for (const auto& [role, value] : reading) tests_.back().readings[role].push_back(value);
    }
    return true;
  }

  // Tests that were pasted under each other start their clocks anew.
  bool is_set_back(const std::map<Role, double>& reading) const {
    if (!reading.contains(Role::time)) return false;
    const std::vector<double>& times = tests_.back().readings.at(Role::time);
    if (reading.at(Role::time) >= (times.front() + times.back()) / 2) return false;
    if (times.size() >= least_points) return true;
    throw std::invalid_argument("the time in '" + tests_.back().titles.at(Role::time) +
                                "' does not run forward; sort the rows by it, or remove that column");
  }

  const Choices& choices_;
  std::vector<Recording> tests_;
  std::vector<const Section*> tables_;
  std::vector<std::pair<model::Header, double>> details_;  // the latest first
};

}  // namespace

std::vector<Recording> read_recordings(const std::filesystem::path& file, const Choices& choices,
                                       const formats::ReadOptions& options) {
  std::vector<Section> sections;
  try {
    sections = formats::read_sections(file, options);
  } catch (const std::invalid_argument& error) {
    throw NoCurves(error.what());
  }
  Gatherer gatherer(choices);
  try {
    for (const Section& section : sections) gatherer.add(section);
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(file.string() + ": " + error.what());
  }
  std::vector<Recording> tests = gatherer.finish();
  const auto is_short = [](const Recording& test) {
    return test.readings.begin()->second.size() < least_points;
  };
  if (std::ranges::all_of(tests, is_short)) {
    std::vector<std::string> titles =
        std::ranges::max_element(sections, {}, [](const Section& one) { return one.rows.size(); })->titles;
    std::erase(titles, "");
    throw NoCurves(fmt::format(
        "{} has no curve of a load against a displacement{}; its columns are '{}'. Say which is which, as in "
        "--column 'load=HEADER' --column 'displacement=HEADER'. A table with a row for each specimen goes to "
        "--csv",
        file.string(), choices.empty() ? "" : " with the columns that --column names",
        fmt::join(titles, "', '")));
  }
  for (const Recording& test : tests) {
    if (!is_short(test)) continue;
    options.tell(fmt::format("{}: a record of '{}' has under {} points, and was left out", file.string(),
                             test.name.empty() ? test.titles.begin()->second : test.name, least_points));
  }
  std::erase_if(tests, is_short);
  for (std::size_t i = 0; i < tests.size(); ++i) {
    if (tests[i].name.empty())
      tests[i].name = file.stem().string() + (tests.size() > 1 ? fmt::format(" #{}", i + 1) : "");
  }
  return tests;
}

}  // namespace firn::client
