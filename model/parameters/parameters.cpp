#include "model/parameters/parameters.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <unordered_map>

#include "model/parameters/custom_specimen.hpp"
#include "model/parameters/displacement_path.hpp"
#include "model/parameters/phase_tables.hpp"

namespace firn::model {
namespace {

using Kind = Column::Kind;

// Without case, hyphens or underscores, and with the usual other spellings.
std::string plain_word(const std::string& text) {
  std::string word;
  for (const unsigned char letter : text) {
    if (letter != '-' && letter != '_' && letter != ' ') word += static_cast<char>(std::tolower(letter));
  }
  constexpr std::pair<std::string_view, std::string_view> synonyms[] = {
      {"center", "centre"}, {"matérn", "matern"}, {"randomisation", "randomization"}, {"float", "single"}};
  for (const auto& [other, ours] : synonyms) {
    if (word == other) return std::string(ours);
  }
  return word;
}

Value parse_choice(const Parameter& parameter, const std::string& text) {
  for (const std::string& choice : parameter.column.choices) {
    if (plain_word(choice) == plain_word(text)) return choice;
  }
  throw std::invalid_argument(fmt::format("'{}' is not a choice; write {}", text, range_text(parameter)));
}

Value parse_number(const Parameter& parameter, const Value& given) {
  const Column& column = parameter.column;
  if (column.dimension != dimension::length && Formula::names_a_parameter(to_text(given)) &&
      !reads_as_quantity(given, column.dimension))
    throw std::invalid_argument(
        "only a length can be given in terms of other parameters; write the value itself");
  // Zero is zero in any unit.
  const double value = given == Value(0.0) ? 0 : parse_quantity(to_text(given), column.dimension);
  if (column.kind == Kind::integer && value != std::floor(value)) {
    throw std::invalid_argument(fmt::format("{} is not a whole number", value));
  }
  if (!parameter.range.holds(value)) {
    throw std::invalid_argument(
        fmt::format("{} is out of range; it must be {}", value_text(column, value), range_text(parameter)));
  }
  return value;
}

}  // namespace

const Default& Parameter::default_in(const std::string& test) const {
  static const Default none;
  const auto found = in_tests.find(test);
  return found == in_tests.end() ? none : found->second;
}

bool Parameter::matters_at(Settings point) const {
  return in_tests.contains(point.text("test")) && (scope.holds == nullptr || scope.holds(point));
}

std::string Parameter::needs() const {
  if (in_every_test) return scope.needs;
  std::vector<std::string> tests;
  for (const auto& [test, its_default] : in_tests) tests.push_back(test);
  return fmt::format("test = \"{}\"{}{}", fmt::join(tests, "\" or \""),
                     scope.holds == nullptr ? "" : ", and ", scope.needs);
}

std::vector<Column> columns_of(std::span<const Parameter> table) {
  std::vector<Column> all;
  for (const Parameter& parameter : table)
    all.emplace_back(parameter.column).edition = parameter.added.edition;
  return all;
}

std::span<const Column> declared_columns() {
  static const std::vector<Column> columns = columns_of(declared_parameters());
  return columns;
}

std::size_t parameter_index(std::string_view name) {
  static const std::unordered_map<std::string_view, std::size_t> indices = [] {
    std::unordered_map<std::string_view, std::size_t> all;
    for (const Column& column : declared_columns()) all.emplace(column.name, all.size());
    return all;
  }();
  const auto found = indices.find(name);
  return found != indices.end() ? found->second : column_index(declared_columns(), name);
}

bool reads_as_quantity(const Value& given, const Dimension& dimension) {
  try {
    parse_quantity(to_text(given), dimension);
    return true;
  } catch (const std::invalid_argument&) {
    return false;
  }
}

bool is_formula(const Parameter& parameter, const Value& given) {
  return parameter.column.dimension == dimension::length && (parameter.use & Parameter::read_only) == 0 &&
         Formula::resembles(to_text(given)) && !reads_as_quantity(given, dimension::length);
}

double range_step(double from, double to, double share, bool logarithmic) {
  if (logarithmic && (from <= 0 || to <= 0)) throw std::invalid_argument("a log range needs positive ends");
  return canonical(logarithmic ? from * std::pow(to / from, share) : std::lerp(from, to, share));
}

std::string range_text(const Parameter& parameter) {
  const Column& column = parameter.column;
  if (column.kind == Kind::flag) return "true or false";
  if (column.kind == Kind::file) return "a file's path";
  if ((parameter.use & Parameter::holds_tables) != 0) return "written by Firn";
  if ((parameter.use & Parameter::holds_path) != 0) return "lengths of zero or more, between commas";
  if (column.kind == Kind::text) return fmt::format("\"{}\"", fmt::join(column.choices, "\" or \""));
  const auto [least, most] = parameter.range;
  const bool open = least == Parameter::Range::positive;
  if (most >= Parameter::Range::huge)
    return open ? "positive" : least < 0 ? "of either sign" : "zero or more";
  return fmt::format("{} to {}", open ? "above 0, up" : "from " + value_text(column, least),
                     value_text(column, most));
}

Value parse_value(const Parameter& parameter, const Value& given) {
  if ((parameter.use & Parameter::read_only) != 0) {
    throw std::invalid_argument(
        "it follows from the size, horizon and m, or from the material; set those instead");
  }
  const Kind kind = parameter.column.kind;
  if ((parameter.use & Parameter::names_unit) != 0 && !to_text(given).empty() && parse_unit(to_text(given)))
    return parse_number(parameter, "1 " + to_text(given));
  if (parameter.column.numeric()) return parse_number(parameter, given);
  if ((parameter.use & Parameter::holds_tables) != 0) {
    if (parameter.column.name == "specimen") custom_specimen_from(given);
    if (parameter.column.name == "phases") phase_tables_from(to_text(given));
    return given;
  }
  // An empty text is no path, so that an axis can compare a path with none.
  if ((parameter.use & Parameter::holds_path) != 0)
    return to_text(given).empty() ? Value() : plain_path(to_text(given));
  if (kind == Kind::text) return parse_choice(parameter, to_text(given));
  if (kind == Kind::flag && std::holds_alternative<bool>(given)) return given;
  // An empty path is no file, so that an axis can compare a map with none.
  if (kind == Kind::file && std::holds_alternative<std::string>(given))
    return to_text(given).empty() ? Value() : given;
  throw std::invalid_argument(fmt::format("'{}' is of the wrong kind; write {}{}", to_text(given),
                                          range_text(parameter),
                                          kind == Kind::flag ? ", without quotes" : ", in quotes"));
}

}  // namespace firn::model
