#include "server/answers/measurements.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "common/activity.hpp"
#include "common/format.hpp"
#include "common/rpc/wire.hpp"
#include "model/parameters/condition.hpp"
#include "model/runs/catalogue.hpp"
#include "server/answers/run_outs.hpp"
#include "server/answers/special_columns.hpp"
#include "server/sweep/axes.hpp"

namespace firn::server {

using Kind = model::Column::Kind;

namespace {

std::set<Value> distinct_values(const v1::Table& table, int position) {
  std::set<Value> values;
  for (const v1::Row& row : table.rows()) values.insert(rpc::from_wire(row.cells(position)));
  return values;
}

}  // namespace

Measurements::Measurements(const v1::Measurements& file) : file_(file) {
  const v1::Table& table = file.table();
  const auto fits = [&](const v1::Row& row) { return row.cells_size() == table.columns_size(); };
  if (file.lines_size() != table.rows_size() ||
      !std::all_of(table.rows().begin(), table.rows().end(), fits)) {
    throw std::invalid_argument(
        "each row of the measurements needs a line number, and a cell for each column");
  }
  std::vector<model::Header> headers;
  for (const v1::Column& column : table.columns()) headers.push_back(model::parse_header(column.name()));
  for (const std::string& rule : file.renames()) rename(rule, headers);
  const auto has_plain = [&](const char* name) {
    return std::ranges::count(headers, name, &model::Header::name) > 0;
  };
  holds_runs_ = std::ranges::all_of(std::array{"state", "outcome", "run", "seed"}, has_plain);
  holds_tests_ = std::ranges::all_of(std::array{"file", "name", "points"}, has_plain) &&
                 (has_plain("peak_load") || has_plain("peak_stress"));
  for (int position = 0; position < std::ssize(headers); ++position) {
    columns_.push_back(describe(headers[position], position));
    sources_.push_back({headers[position], position});
    Labels& labels = labels_.emplace_back();
    for (const v1::Row& row : table.rows()) {
      if (row.cells(position).has_text()) labels.count(row.cells(position).text());
    }
  }
  for (int position = 0; position < std::ssize(headers); ++position) {
    for (const std::string& alias : {headers[position].stem, headers[position].written}) {
      if (has(alias)) continue;
      columns_.push_back(columns_[position]);
      columns_.back().name = alias;
      sources_.push_back(sources_[position]);
    }
  }
  find_marks();
  find_counts();
}

void Measurements::rename(const std::string& rule, std::vector<model::Header>& headers) const {
  const std::size_t equals = rule.find('=');
  if (equals == std::string::npos)
    throw std::invalid_argument("write --column NAME=HEADER, such as --column 'peak_stress=Strength'");
  const auto find = [&](const model::Header& wanted) {
    const auto exact = std::find_if(headers.begin(), headers.end(),
                                    [&](const model::Header& h) { return h.written == wanted.written; });
    return exact != headers.end() ? exact
                                  : std::find_if(headers.begin(), headers.end(), [&](const model::Header& h) {
                                      return h.name == wanted.name;
                                    });
  };
  model::Header target = model::parse_header(rule.substr(0, equals));
  model::Header source = model::parse_header(rule.substr(equals + 1));
  if (find(source) == headers.end() && find(target) != headers.end()) std::swap(source, target);
  const auto found = find(source);
  if (found == headers.end()) {
    throw std::invalid_argument(fmt::format("{} has no column '{}'; check --column against its header",
                                            file_.file(), source.written));
  }
  // The chosen column takes the name from any other that has it.
  for (model::Header& other : headers) {
    if (other.name == target.name) other.name = other.stem = other.written + " (replaced)";
  }
  found->name = target.name;
  for (const model::Header* given : {&source, &target}) {
    if (!given->unit) continue;
    if (found->unit && found->unit->value != given->unit->value) {
      throw std::invalid_argument(
          fmt::format("--column says {}, but the header '{}' says {}; drop the unit from --column",
                      given->unit_text, found->written, found->unit_text));
    }
    found->unit = given->unit;
    found->unit_text = given->unit_text;
  }
}

model::Column Measurements::describe(const model::Header& header, int position) const {
  const std::vector<model::Column>& ours = model::all_columns();
  const auto known =
      std::find_if(ours.begin(), ours.end(), [&](const model::Column& c) { return c.name == header.name; });
  if (known != ours.end() && known->kind == Kind::number && knows(*known)) return *known;
  const auto& rows = file_.table().rows();
  const bool text = std::any_of(rows.begin(), rows.end(),
                                [&](const v1::Row& row) { return row.cells(position).has_text(); });
  return {header.name, text ? Kind::text : Kind::number,
          header.unit ? header.unit->dimension : model::Dimension()};
}

bool Measurements::has(const std::string& name) const {
  return std::any_of(columns_.begin(), columns_.end(),
                     [&](const model::Column& column) { return column.name == name; });
}

void Measurements::find_strengths() {
  const auto& rows = file_.table().rows();
  std::vector<int> found, named_y;
  for (int position = 0; position < file_.table().columns_size() && !rows.empty(); ++position) {
    const auto has_number = [&](const v1::Row& row) { return row.cells(position).has_number(); };
    const bool measured = sources_[position].header.unit || std::ranges::any_of(rows, has_number);
    if (!measured || (marks_ && sources_[*marks_].position == position) ||
        (counts_ && sources_[*counts_].position == position) || names_run_outs(columns_[position].name) ||
        counts_rows(numbers_at(position)))
      continue;
    found.push_back(position);
    if (columns_[position].name == "y") named_y.push_back(position);
  }
  if (holds_tests_ && has("peak_load")) {
    const std::size_t loads = column_index(columns_, "peak_load");
    columns_.push_back({"peak_stress", Kind::number, columns_[loads].dimension});
    sources_.push_back(Source(sources_[loads]));
    sources_.back().header.unit = model::Quantity{1, columns_.back().dimension};
    assumptions_.emplace_back("the table has no stresses, so peak_load was taken for the strength");
    return;
  }
  // Libraries of data call the response Y, but beside an X it is a coordinate.
  if (found.size() > 1 && !has("x")) found = named_y;
  if (found.size() != 1) return;
  const model::Column column = columns_[found[0]];
  const bool other_quantity =
      std::ranges::count(model::all_columns(), column.name, &model::Column::name) > 0 ||
      (column.dimension != model::dimension::stress && !sources_[found[0]].header.unit_text.empty());
  if (other_quantity) return;
  const Source source = sources_[found[0]];
  columns_.push_back({"peak_stress", Kind::number, column.dimension});
  sources_.push_back(source);
  assumptions_.push_back(fmt::format("the column '{}' was taken for the strength{}; --y names another",
                                     source.header.written, source.header.unit ? "" : ", in its own unit"));
}

std::optional<std::size_t> Measurements::column_named(const std::string& name) const {
  for (const std::string& spelling : {name, model::parse_header(name).name}) {
    if (!spelling.empty() && has(spelling)) return column_index(columns_, spelling);
  }
  return std::nullopt;
}

std::vector<double> Measurements::numbers_at(int position) const {
  std::vector<double> numbers;
  for (const v1::Row& row : file_.table().rows()) {
    if (row.cells(position).has_number()) numbers.push_back(row.cells(position).number());
  }
  return numbers;
}

void Measurements::find_marks() {
  if (!file_.censored().empty() && !file_.failed().empty())
    throw std::invalid_argument("--censored and --failed each say which specimens broke; give only one");
  marks_failures_ = !file_.failed().empty();
  const std::string& given = marks_failures_ ? file_.failed() : file_.censored();
  marks_ = column_named(given);
  if (!marks_ && given.find_first_of("=<>") != std::string::npos) {
    marking_ = {given};
  } else if (!marks_ && !given.empty() && given != "none") {
    throw std::invalid_argument(fmt::format("{}: {} has no column '{}'; {}",
                                            marks_failures_ ? "--failed" : "--censored", file_.file(), given,
                                            columns_text()));
  }
  for (int position = 0; given.empty() && !holds_runs_ && !marks_ && position < file_.table().columns_size();
       ++position) {
    const std::string& name = columns_[position].name;
    if (!(names_failures(name) || names_run_outs(name))) continue;
    std::set<Value> marks = distinct_values(file_.table(), position);
    marks.erase(Value());
    if (marks.empty() || !std::ranges::all_of(marks, is_yes_or_no)) continue;
    marks_ = position;
    marks_failures_ = names_failures(name);
  }
  if (!marks_) return;
  assumptions_.push_back(
      fmt::format("a 1, a yes or a word such as '{}' under '{}' was taken for a specimen that {}{}",
                  marks_failures_ ? "failed" : "run-out", sources_[*marks_].header.written,
                  marks_failures_ ? "broke" : "did not break",
                  given.empty() ? "; --censored none takes them all to have broken" : ""));
}

void Measurements::find_counts() {
  counts_ = column_named(file_.count());
  if (!counts_ && !file_.count().empty() && file_.count() != "none")
    throw std::invalid_argument(
        fmt::format("--count: {} has no column '{}'; {}", file_.file(), file_.count(), columns_text()));
  // Beside means, a count is of the specimens in each, and those were not all alike.
  const bool has_means = std::ranges::any_of(
      columns_, [](const model::Column& one) { return one.name.find("mean") != std::string::npos; });
  for (int position = 0;
       file_.count().empty() && !has_means && !counts_ && position < file_.table().columns_size();
       ++position) {
    if (!names_counts(sources_[position].header)) continue;
    const std::vector<double> numbers = numbers_at(position);
    if (!numbers.empty() && !counts_rows(numbers) && are_counts(numbers)) counts_ = position;
  }
  if (!counts_) return;
  assumptions_.push_back(fmt::format("each row stands for as many specimens as its '{}' says{}",
                                     sources_[*counts_].header.written,
                                     file_.count().empty() ? "; --count none takes each for one" : ""));
}

std::int64_t Measurements::count_of(int row) const {
  if (!counts_) return 1;
  const v1::Value& cell = cell_at(row, *counts_);
  if (cell.has_number() && are_counts(std::array{cell.number()}))
    return static_cast<std::int64_t>(std::min(cell.number(), 1e15));
  throw std::invalid_argument(
      fmt::format("{}: '{}' is no count of specimens; write a whole number, or give --count none",
                  place_of(row, *counts_), to_text(rpc::from_wire(cell))));
}

std::string Measurements::columns_text() const {
  std::vector<std::string> written;
  for (const v1::Column& column : file_.table().columns()) written.push_back(column.name());
  return fmt::format("its columns are '{}'", fmt::join(written, "', '"));
}

std::string Measurements::place_of(int row, std::size_t column) const {
  return fmt::format("{}: line {}, column '{}'", file_.file(), file_.lines(row),
                     sources_[column].header.written);
}

void Measurements::require(const std::string& name) {
  if (name == "peak_stress" && !has(name)) find_strengths();
  if (!has(name)) {
    throw std::invalid_argument(
        fmt::format("{0} has no column {1}; {2}. Say which it is with --column '{1}=HEADER'", file_.file(),
                    name, columns_text()));
  }
  columns_[column_index(columns_, name)].kind = Kind::number;
}

std::vector<std::string> Measurements::remarks(const std::vector<std::string>& names) const {
  std::vector<std::string> all(file_.table().notes().begin(), file_.table().notes().end());
  if (holds_runs_) return all;
  all.insert(all.end(), assumptions_.begin(), assumptions_.end());
  for (int position = 0; !marks_ && file_.censored().empty() && file_.failed().empty() &&
                         position < file_.table().columns_size();
       ++position) {
    const auto says_so = [&](const v1::Row& row) { return names_run_outs(row.cells(position).text()); };
    if (!names_run_outs(columns_[position].name) && std::ranges::none_of(file_.table().rows(), says_so))
      continue;
    all.push_back(
        fmt::format("every row was taken to have broken; if the column '{0}' marks some that did not, give "
                    "--censored '{0}'",
                    sources_[position].header.written));
  }
  for (const std::string& name : names) {
    const std::size_t column = column_index(columns_, name);
    if (columns_[column].numeric()) continue;
    for (const std::string& remark : labels_[sources_[column].position].remarks(name)) all.push_back(remark);
  }
  if (const auto unused = unused_columns(); unused && !holds_tests_) all.push_back(*unused);
  for (const std::string& axis : axes(false)) {
    if (std::ranges::count(names, axis) == 0)
      all.push_back(
          axis +
          " varies in this file, and its values are pooled; name it in a model, or fix it with --where");
  }
  return all;
}

std::optional<std::string> Measurements::unused_columns() const {
  constexpr std::size_t most_named = 12;
  std::set<int> used;
  for (const auto& [column, scale] : scales_) used.insert(sources_[column].position);
  for (const auto& column : {marks_, counts_}) {
    if (column) used.insert(sources_[*column].position);
  }
  std::vector<std::string> unused;
  bool may_matter = false;
  for (int position = 0; position < file_.table().columns_size(); ++position) {
    const std::vector<double> numbers = numbers_at(position);
    std::set<Value> values = distinct_values(file_.table(), position);
    // The specimens' names or numbers are not meant to have an effect.
    if (used.contains(position) || counts_rows(numbers) ||
        (numbers.empty() && std::ssize(values) == file_.lines_size()))
      continue;
    unused.push_back("'" + sources_[position].header.written + "'");
    may_matter = may_matter || (values.size() > 1 && !sources_[position].header.unit && are_counts(numbers));
  }
  if (unused.empty()) return std::nullopt;
  if (unused.size() > most_named) {
    unused.resize(most_named);
    unused.emplace_back("more");
  }
  return fmt::format("the column{} {} no effect{}", (unused.size() == 1 ? " " : "s ") + listed(unused),
                     unused.size() == 1 ? "has" : "have",
                     may_matter ? "; --count names a column of counts, and --censored or --failed one that "
                                  "says which specimens broke"
                                : "");
}

std::vector<std::string> Measurements::axes(bool known) const {
  std::vector<std::string> axes;
  for (const model::Parameter& parameter : model::parameters()) {
    if (knows(model::find_column(parameter.column.name)) != known) continue;
    if (!has(parameter.column.name) || (parameter.use & model::Parameter::read_only) != 0) continue;
    const int position = sources_[column_index(columns_, parameter.column.name)].position;
    std::set<Value> values = distinct_values(file_.table(), position);
    values.erase(Value());
    // A column of individual readings is no axis.
    if (values.size() > 1 && values.size() <= 30 && 2 * std::ssize(values) <= file_.lines_size())
      axes.push_back(parameter.column.name);
  }
  return axes;
}

double Measurements::scale_of(std::size_t column) const {
  const model::Column& described = columns_[column];
  const model::Header& header = sources_[column].header;
  const auto twin = std::find_if(sources_.begin(), sources_.end(), [&](const Source& other) {
    return other.header.name == described.name && other.position != sources_[column].position;
  });
  if (twin != sources_.end()) {
    throw std::invalid_argument(
        fmt::format("{}: both '{}' and '{}' are {}; choose one with --column '{}=HEADER'", file_.file(),
                    header.written, twin->header.written, described.name, described.name));
  }
  if (header.unit && header.unit->dimension == described.dimension) return header.unit->value;
  if (header.unit_text.empty() || (!header.unit && described.dimension == model::dimension::none)) return 1;
  const model::UnitNames wanted = names_of(described.dimension);
  throw std::invalid_argument(fmt::format(
      "{}: in the header '{}', {} is {}, but {} is {}; write '{}{}'", file_.file(), header.written,
      header.unit_text, header.unit ? names_of(header.unit->dimension).noun : "an unknown unit",
      described.name, wanted.noun, header.stem, wanted.handy.empty() ? "" : " (" + wanted.handy + ")"));
}

Value Measurements::read(int row, std::size_t column, double scale) const {
  const model::Column& described = columns_[column];
  const Value cell = rpc::from_wire(file_.table().rows(row).cells(sources_[column].position));
  if (is_missing(cell)) return {};
  if (!described.numeric()) {
    // Firn's own output is exact, and two studies may differ by case alone.
    const bool typed = std::holds_alternative<std::string>(cell) && described.name != "study";
    return typed ? labels_[sources_[column].position].usual(to_text(cell)) : to_text(cell);
  }
  const auto* plain = std::get_if<double>(&cell);
  const auto place = [&] { return place_of(row, column); };
  const double value =
      plain == nullptr
          ? sweep::at_origin(place(), [&] { return parse_quantity(to_text(cell), described.dimension); })
      : scale == 1 ? *plain
                   : model::canonical(*plain * scale);
  const bool needs_positive = described.name == "peak_stress" || described.name == "size";
  if (!std::isfinite(value) || (needs_positive && value <= 0) ||
      (described.name == "notch_half_length" && value < 0)) {
    throw std::invalid_argument(fmt::format("{}: {} cannot be {}; correct it, or empty the cell", place(),
                                            described.name, to_text(cell)));
  }
  return value;
}

std::size_t Measurements::use(const std::string& name) {
  const std::size_t column = column_index(columns_, name);
  const model::Header& header = sources_[column].header;
  if (!holds_tests_ && !scales_.contains(column) && !header.unit &&
      columns_[column].dimension != model::dimension::none &&
      !numbers_at(sources_[column].position).empty()) {
    const model::UnitNames units = names_of(columns_[column].dimension);
    assumptions_.push_back(
        fmt::format("the column '{}' has no unit, so SI was assumed and it was read in {}; a header such as "
                    "'{} ({})' gives one",
                    header.written, units.si, header.stem, units.handy));
  }
  scales_[column] = scale_of(column);
  return column;
}

std::vector<model::Condition> Measurements::conditions_of(const std::vector<std::string>& texts) {
  std::vector<model::Condition> conditions;
  for (const std::string& text : texts) {
    for (const std::string& name : conditions.emplace_back(text, columns_).names()) use(name);
  }
  return conditions;
}

// Cells are read on demand, so that --where can step round a bad row.
bool Measurements::meets(int row, const std::vector<model::Condition>& conditions) {
  if (conditions.empty()) return true;
  std::vector<Value> cells(columns_.size());
  const model::Condition::Row cell = [&](std::size_t column) -> const Value& {
    return cells[column] = read(row, column, scales_[column]);
  };
  return std::ranges::all_of(conditions, [&](const model::Condition& test) { return test.holds(cell); });
}

void Measurements::refuse_a_curve(const std::string& name, const std::vector<std::string>& where) {
  if (is_firns() || counts_) return;
  const std::vector<model::Condition> conditions = conditions_of(where);
  std::vector<std::vector<double>> numbers(file_.table().columns_size());
  for (int row = 0; row < file_.lines_size(); ++row) {
    if (!meets(row, conditions)) continue;
    for (std::size_t position = 0; position < numbers.size(); ++position) {
      if (cell_at(row, position).has_number()) numbers[position].push_back(cell_at(row, position).number());
    }
  }
  const Source& source = sources_[column_index(columns_, name)];
  bool has_clock = false;
  for (int position = 0; position < std::ssize(numbers); ++position)
    has_clock =
        has_clock || (position != source.position && is_clock(sources_[position].header, numbers[position]));
  if (!is_curve(numbers[source.position], has_clock)) return;
  throw std::invalid_argument(fmt::format(
      "{}: these rows are a curve, since '{}' changes smoothly from each to the next as it does within one "
      "test; give a table with a row for each specimen, which 'firn measure' makes of such files",
      file_.file(), source.header.written));
}

void Measurements::for_each(const std::vector<std::string>& names, const std::vector<std::string>& where,
                            const Visit& visit) {
  constexpr std::int64_t most_counted = 1'000'000;
  const std::vector<model::Condition> conditions = conditions_of(where);
  const std::vector<model::Condition> marking =
      sweep::at_origin(marks_failures_ ? "--failed" : "--censored", [&] { return conditions_of(marking_); });
  std::vector<std::size_t> wanted(names.size());
  std::ranges::transform(names, wanted.begin(), [&](const std::string& name) { return use(name); });
  std::int64_t specimens = 0;
  for (int row = 0; row < file_.lines_size(); ++row) {
    report_headway("reading rows", row, file_.lines_size());
    if (!meets(row, conditions)) continue;
    std::vector<Value> values(wanted.size());
    std::ranges::transform(wanted, values.begin(),
                           [&](std::size_t column) { return read(row, column, scales_[column]); });
    if (is_missing(values[0])) {
      visit(file_.lines(row), values, false);
      continue;
    }
    const auto is_marked = [&] {
      return marks_a_run_out(columns_[*marks_].name, rpc::from_wire(cell_at(row, *marks_)), marks_failures_);
    };
    const bool run_out = marks_ ? sweep::at_origin(place_of(row, *marks_), is_marked)
                                : !marking.empty() && meets(row, marking) != marks_failures_;
    const std::int64_t count = count_of(row);
    if (counts_ && (specimens += count) > most_counted) {
      throw std::invalid_argument(
          fmt::format("{}: the counts add up to over {}; check that column, or give --count none",
                      place_of(row, *counts_), counted(most_counted, "specimen")));
    }
    for (std::int64_t i = 0; i < count; ++i) visit(file_.lines(row), values, run_out);
  }
}

}  // namespace firn::server
