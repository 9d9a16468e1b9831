#include "server/answers/measurements.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "common/activity.hpp"
#include "common/rpc/wire.hpp"
#include "model/parameters/condition.hpp"
#include "model/runs/catalogue.hpp"
#include "server/answers/run_outs.hpp"
#include "server/sweep/axes.hpp"

namespace firn::server {

using Kind = model::Column::Kind;

Measurements::Measurements(const v1::Measurements& file) : file_(file) {
  const v1::Table& table = file.table();
  const auto fits = [&](const v1::Row& row) { return row.cells_size() == table.columns_size(); };
  if (file.lines_size() != table.rows_size() ||
      !std::all_of(table.rows().begin(), table.rows().end(), fits)) {
    throw std::invalid_argument(
        "each row of the measurements needs a line number, and a cell for each column");
  }
  std::vector<Header> headers;
  for (const v1::Column& column : table.columns()) headers.push_back(parse_header(column.name()));
  for (const std::string& rule : file.renames()) rename(rule, headers);
  holds_runs_ = std::ranges::all_of(std::array{"state", "outcome", "run", "seed"}, [&](const char* name) {
    return std::ranges::count(headers, name, &Header::name) > 0;
  });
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
}

void Measurements::rename(const std::string& rule, std::vector<Header>& headers) const {
  const std::size_t equals = rule.find('=');
  if (equals == std::string::npos)
    throw std::invalid_argument("write --column NAME=HEADER, such as --column 'peak_stress=Strength'");
  const auto find = [&](const Header& wanted) {
    const auto exact = std::find_if(headers.begin(), headers.end(),
                                    [&](const Header& h) { return h.written == wanted.written; });
    return exact != headers.end() ? exact
                                  : std::find_if(headers.begin(), headers.end(),
                                                 [&](const Header& h) { return h.name == wanted.name; });
  };
  Header target = parse_header(rule.substr(0, equals));
  Header source = parse_header(rule.substr(equals + 1));
  if (find(source) == headers.end() && find(target) != headers.end()) std::swap(source, target);
  const auto found = find(source);
  if (found == headers.end()) {
    throw std::invalid_argument(fmt::format("{} has no column '{}'; check --column against its header",
                                            file_.file(), source.written));
  }
  // The chosen column takes the name from any other that has it.
  for (Header& other : headers) {
    if (other.name == target.name) other.name = other.stem = other.written + " (replaced)";
  }
  found->name = target.name;
  for (const Header* given : {&source, &target}) {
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

model::Column Measurements::describe(const Header& header, int position) const {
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
  const auto counts_rows = [&](int position) {
    double expected = rows[0].cells(position).number();
    return rows.size() > 2 && expected <= 1 && std::ranges::all_of(rows, [&](const v1::Row& row) {
             return row.cells(position).number() == expected++;
           });
  };
  std::vector<int> found, named_y;
  for (int position = 0; position < file_.table().columns_size() && !rows.empty(); ++position) {
    const auto has_number = [&](const v1::Row& row) { return row.cells(position).has_number(); };
    const bool measured = sources_[position].header.unit || std::ranges::any_of(rows, has_number);
    if (!measured || run_out_column() == position || names_run_outs(columns_[position].name) ||
        counts_rows(position))
      continue;
    found.push_back(position);
    if (columns_[position].name == "y") named_y.push_back(position);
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

std::optional<std::size_t> Measurements::run_out_column() const {
  for (const std::string& name : {file_.censored(), parse_header(file_.censored()).name}) {
    if (!name.empty() && has(name)) return column_index(columns_, name);
  }
  return std::nullopt;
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
  for (int position = 0; file_.censored().empty() && position < file_.table().columns_size(); ++position) {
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
  for (const std::string& axis : axes(false)) {
    if (std::ranges::count(names, axis) == 0)
      all.push_back(
          axis +
          " varies in this file, and its values are pooled; name it in a model, or fix it with --where");
  }
  return all;
}

std::vector<std::string> Measurements::axes(bool known) const {
  std::vector<std::string> axes;
  for (const model::Parameter& parameter : model::parameters()) {
    if (knows(model::find_column(parameter.column.name)) != known) continue;
    if (!has(parameter.column.name) || (parameter.use & model::Parameter::read_only) != 0) continue;
    const int position = sources_[column_index(columns_, parameter.column.name)].position;
    std::set<Value> values;
    for (const v1::Row& row : file_.table().rows()) values.insert(rpc::from_wire(row.cells(position)));
    // A column of individual readings is no axis.
    if (values.size() > 1 && values.size() <= 30 && 2 * std::ssize(values) <= file_.lines_size())
      axes.push_back(parameter.column.name);
  }
  return axes;
}

double Measurements::scale_of(std::size_t column) const {
  const model::Column& described = columns_[column];
  const Header& header = sources_[column].header;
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

void Measurements::for_each(const std::vector<std::string>& names, const std::vector<std::string>& where,
                            const Visit& visit) {
  std::map<std::size_t, double> scales;
  const auto use = [&](const std::string& name) {
    const std::size_t column = column_index(columns_, name);
    const Header& header = sources_[column].header;
    const auto is_bare = [&](const v1::Row& row) {
      return row.cells(sources_[column].position).has_number();
    };
    if (!scales.contains(column) && !header.unit && columns_[column].dimension != model::dimension::none &&
        std::ranges::any_of(file_.table().rows(), is_bare)) {
      const model::UnitNames units = names_of(columns_[column].dimension);
      assumptions_.push_back(
          fmt::format("the column '{}' has no unit, so SI was assumed and it was read in {}; a header such "
                      "as '{} ({})' gives one",
                      header.written, units.si, header.stem, units.handy));
    }
    scales[column] = scale_of(column);
    return column;
  };
  std::vector<model::Condition> conditions;
  for (const std::string& text : where) {
    for (const std::string& name : conditions.emplace_back(text, columns_).names()) use(name);
  }
  const std::optional<std::size_t> marks = run_out_column();
  if (marks) {
    assumptions_.push_back(fmt::format(
        "a 1, a yes or a word such as 'run-out' under '{}' was taken for a specimen that did not break",
        sources_[*marks].header.written));
  }
  std::optional<model::Condition> run_outs;
  if (!marks && !file_.censored().empty()) {
    sweep::at_origin("--censored", [&] {
      if (file_.censored().find_first_of("=<>") == std::string::npos)
        throw std::invalid_argument(
            fmt::format("{} has no column '{}'; {}", file_.file(), file_.censored(), columns_text()));
      for (const std::string& name : run_outs.emplace(file_.censored(), columns_).names()) use(name);
    });
  }
  std::vector<std::size_t> wanted(names.size());
  std::transform(names.begin(), names.end(), wanted.begin(), use);

  std::vector<Value> cells(columns_.size());
  for (int row = 0; row < file_.lines_size(); ++row) {
    report_headway("reading rows", row, file_.lines_size());
    // Cells are read on demand, so that --where can step round a bad row.
    const model::Condition::Row cell = [&](std::size_t column) -> const Value& {
      return cells[column] = read(row, column, scales[column]);
    };
    if (!std::all_of(conditions.begin(), conditions.end(),
                     [&](const model::Condition& test) { return test.holds(cell); }))
      continue;
    std::vector<Value> values(wanted.size());
    std::transform(wanted.begin(), wanted.end(), values.begin(), cell);
    const auto is_marked = [&] {
      return marks_a_run_out(columns_[*marks].name,
                             rpc::from_wire(file_.table().rows(row).cells(sources_[*marks].position)));
    };
    visit(file_.lines(row), values,
          marks ? sweep::at_origin(place_of(row, *marks), is_marked) : run_outs && run_outs->holds(cell));
  }
}

}  // namespace firn::server
