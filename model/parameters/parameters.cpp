#include "model/parameters/parameters.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <stdexcept>
#include <unordered_map>

#include "model/parameters/custom_specimen.hpp"
#include "model/specimens/specimen.hpp"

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

bool reads_as_quantity(const Value& given, const Dimension& dimension) {
  try {
    parse_quantity(to_text(given), dimension);
    return true;
  } catch (const std::invalid_argument&) {
    return false;
  }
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

void add_tests(Parameter& parameter) {
  const std::string& name = parameter.column.name;
  const auto owns = [&](const Specimen* specimen) {
    return std::ranges::count(specimen->own_parameters(), name) > 0;
  };
  const bool of_all = std::ranges::none_of(specimens(), owns);
  for (const Specimen* specimen : specimens()) {
    if (!of_all && !owns(specimen)) continue;
    const std::map<std::string, Default> defaults = specimen->defaults();
    parameter.in_tests[specimen->name()] = defaults.contains(name) ? defaults.at(name) : parameter.usual;
  }
}

}  // namespace

const Default& Parameter::default_in(const std::string& test) const {
  static const Default none;
  const auto found = in_tests.find(test);
  return found == in_tests.end() ? none : found->second;
}

bool Parameter::matters_at(const Record& point) const {
  return in_tests.contains(point.text("test")) && (scope.holds == nullptr || scope.holds(point));
}

std::string Parameter::needs() const {
  if (in_tests.size() == specimens().size()) return scope.needs;
  std::vector<std::string> tests;
  for (const auto& [test, its_default] : in_tests) tests.push_back(test);
  return fmt::format("test = \"{}\"{}{}", fmt::join(tests, "\" or \""),
                     scope.holds == nullptr ? "" : ", and ", scope.needs);
}

std::string Parameter::default_text() const {
  std::set<std::string> texts;
  std::map<std::string, std::set<std::string>> families;  // that have each text of their own
  for (const auto& [test, its_default] : in_tests) {
    texts.insert(its_default.text.empty() ? usual.text : its_default.text);
    if (!its_default.text.empty() && its_default.text != usual.text)
      families[its_default.text].insert(specimen_named(test).family());
  }
  if (texts.size() == 1) return *texts.begin();
  std::set<std::string> by_family;
  for (const auto& [text, names] : families)
    by_family.insert(fmt::format("in {}: {}", fmt::join(names, ", "), text));
  return fmt::format("{}{}{}", usual.text, usual.text.empty() ? "" : "; ", fmt::join(by_family, "; "));
}

std::span<const Parameter> parameters() {
  static const std::vector<Parameter> all = [] {
    std::vector<Parameter> table = declared_parameters();
    std::ranges::for_each(table, add_tests);
    return table;
  }();
  return all;
}

std::span<const Column> parameter_columns() {
  static const std::vector<Column> columns = [] {
    std::vector<Column> all;
    for (const Parameter& parameter : parameters())
      all.emplace_back(parameter.column).edition = parameter.added.edition;
    return all;
  }();
  return columns;
}

std::size_t parameter_index(std::string_view name) {
  static const std::unordered_map<std::string_view, std::size_t> indices = [] {
    std::unordered_map<std::string_view, std::size_t> all;
    for (const Column& column : parameter_columns()) all.emplace(column.name, all.size());
    return all;
  }();
  const auto found = indices.find(name);
  return found != indices.end() ? found->second : column_index(parameter_columns(), name);
}

const Parameter& find_parameter(std::string_view name) { return parameters()[parameter_index(name)]; }

const Parameter* file_parameter(std::string_view name) {
  const auto found = std::ranges::find_if(parameters(), [&](const Parameter& parameter) {
    return parameter.column.kind == Kind::file && parameter.column.name == name;
  });
  return found == parameters().end() ? nullptr : &*found;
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
  if ((parameter.use & Parameter::holds_design) != 0) return "written by Firn";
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
  if ((parameter.use & Parameter::holds_design) != 0) {
    design_from(given);
    return given;
  }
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
