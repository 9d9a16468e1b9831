#include "model/parameters/study_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <sstream>
#include <stdexcept>

#include "common/spelling.hpp"
#include "model/parameters/parameters.hpp"

namespace firn::model {
namespace {

constexpr std::string_view axis_letters = "xyz";

// The parameters, and then the coordinates.
std::span<const Column> formula_columns() {
  static const std::vector<Column> columns = [] {
    std::vector<Column> all(declared_columns().begin(), declared_columns().end());
    for (const char letter : axis_letters) all.push_back({{letter}, Column::Kind::number, dimension::length});
    return all;
  }();
  return columns;
}

// In lower case, with a plain minus.
std::string plain_spelling(std::string word) {
  if (word.starts_with("−") || word.starts_with("–")) word.replace(0, std::string_view("−").size(), "-");
  std::ranges::transform(word, word.begin(), [](unsigned char c) { return std::tolower(c); });
  return word;
}

}  // namespace

std::string tables_text(const std::vector<StudyTable>& tables) {
  Record flat;
  for (const StudyTable& table : tables) {
    for (const auto& [key, values] : table.entries) {
      const std::string path = fmt::format("{}.{}.{}", table.heading, table.number, key);
      for (std::size_t i = 0; i < values.size(); ++i)
        flat.set(values.size() == 1 ? path : fmt::format("{}.{}", path, i + 1), values[i]);
    }
  }
  return to_json(flat);
}

std::vector<StudyTable> tables_from(const std::string& text, std::span<const std::string_view> headings) {
  const auto refuse = [&] {
    throw std::invalid_argument(
        fmt::format("it is written from the study's [[{}]] and [[{}]]; give those instead",
                    fmt::join(headings.first(headings.size() - 1), "]], [["), headings.back()));
  };
  Record flat;
  try {
    flat = record_from_json(text);
  } catch (const std::exception&) {
    refuse();
  }
  std::map<std::pair<std::string, std::size_t>, StudyTable> tables;
  for (const auto& [path, value] : flat) {
    std::istringstream parts(path);
    std::string heading, key;
    std::size_t number = 0;
    std::getline(parts, heading, '.');
    if (!std::getline((parts >> number).ignore(), key, '.') || std::ranges::count(headings, heading) == 0)
      refuse();
    tables.try_emplace({heading, number}, StudyTable{heading, number})
        .first->second.entries[key]
        .push_back(value);
  }
  if (tables.empty()) refuse();
  std::vector<StudyTable> in_order;
  in_order.reserve(tables.size());
  for (auto& [place, table] : tables) in_order.push_back(std::move(table));
  return in_order;
}

std::string TableReader::name(const char* noun, std::vector<std::string> keys) const {
  keys.emplace_back("name");
  for (const auto& [key, values] : table_.entries) {
    if (std::ranges::count(keys, key) > 0) continue;
    const std::string near = nearest_name(key, keys);
    throw std::invalid_argument(fmt::format(
        "unknown key '{}' in [[{}]]; {}", key, table_.heading,
        near.empty()
            ? fmt::format("the keys here are {}, and parameters go below [parameters]", fmt::join(keys, ", "))
            : "did you mean '" + near + "'?"));
  }
  if (!has("name")) return fmt::format("{} {}", noun, table_.number);
  constexpr std::size_t longest_name = 100;
  const std::string given = text("name", "a few words");
  if (given.empty() || given.size() > longest_name ||
      std::ranges::any_of(given, [](unsigned char c) { return std::iscntrl(c) != 0; }))
    refuse("name", "one line of 1 to 100 bytes");
  return fmt::format("{} '{}'", noun, given);
}

std::string TableReader::text(const std::string& key, const std::string& wanted) const {
  const Value& value = values(key, 1, 1, wanted)[0];
  if (!std::holds_alternative<std::string>(value)) refuse(key, wanted + ", in quotes");
  return to_text(value);
}

bool TableReader::flag(const std::string& key, bool usual) const {
  constexpr const char* wanted = "true or false, without quotes";
  if (!has(key)) return usual;
  const Value& value = values(key, 1, 1, wanted)[0];
  if (!std::holds_alternative<bool>(value)) refuse(key, wanted);
  return std::get<bool>(value);
}

std::size_t TableReader::choice(const std::string& key, const std::vector<std::string>& choices) const {
  const std::string wanted = fmt::format("\"{}\"", fmt::join(choices, "\" or \""));
  const auto found = std::ranges::find(choices, plain_spelling(text(key, wanted)));
  if (found == choices.end()) refuse(key, wanted);
  return found - choices.begin();
}

Expression TableReader::condition(const std::string& key) const {
  constexpr const char* wanted = "a condition on x, y and z, such as \"y < horizon and x > 20 mm\"";
  return parse(key, text(key, wanted), Expression::Type::truth, wanted, names_);
}

Expression TableReader::length(const std::string& key) const {
  constexpr const char* wanted = "a length, such as \"5 mm\", or \"hole_radius\" to sweep it";
  return quantity(key, values(key, 1, 1, wanted)[0], dimension::length, wanted);
}

TableReader::Vector TableReader::vector(const std::string& key, std::size_t most, const Dimension& dimension,
                                        const char* wanted) const {
  Vector components;
  const std::vector<Value>& given = values(key, 2, most, wanted);
  for (std::size_t a = 0; a < given.size(); ++a)
    components.at(a) = quantity(key, given[a], dimension, wanted);
  return components;
}

TableReader::Vector TableReader::point(const std::string& key) const {
  return vector(key, 2, dimension::length, "two lengths, x and y, such as [\"10 mm\", \"height / 2\"]");
}

TableReader::Vector TableReader::direction(const std::string& key) const {
  constexpr const char* wanted = "an axis, such as \"y\" or \"-x\", or a direction, such as [1, -1]";
  if (table_.entries.at(key).size() > 1) return vector(key, 3, dimension::none, wanted);
  const std::string word = plain_spelling(text(key, wanted));
  const bool is_signed = word.starts_with('-') || word.starts_with('+');
  if (word.size() != (is_signed ? 2 : 1) || axis_letters.find(word.back()) == std::string::npos)
    refuse(key, wanted);
  Vector components;
  components.at(axis_letters.find(word.back())) =
      quantity(key, word[0] == '-' ? -1.0 : 1.0, dimension::none, wanted);
  return components;
}

std::array<bool, 3> TableReader::axes(const std::string& key) const {
  constexpr const char* wanted = "one or more axes, such as \"y\" or \"xy\"";
  std::array<bool, 3> named{};
  for (const Value& word : values(key, 1, 3, wanted)) {
    const std::string letters = plain_spelling(to_text(word));
    if (letters.empty() || letters.find_first_not_of(axis_letters) != std::string::npos) refuse(key, wanted);
    for (const char letter : letters) named.at(axis_letters.find(letter)) = true;
  }
  return named;
}

void TableReader::refuse(const std::string& key, const std::string& wanted) const {
  throw std::invalid_argument(fmt::format("in [[{}]], {} must be {}", table_.heading, key, wanted));
}

const std::vector<Value>& TableReader::values(const std::string& key, std::size_t least, std::size_t most,
                                              const std::string& wanted) const {
  if (!has(key))
    throw std::invalid_argument(fmt::format("[[{}]] needs '{}': {}", table_.heading, key, wanted));
  const std::vector<Value>& given = table_.entries.at(key);
  if (given.size() < least || given.size() > most) refuse(key, wanted);
  return given;
}

Expression TableReader::parse(const std::string& key, const std::string& formula, Expression::Type type,
                              const char* wanted, std::set<std::string>& names) const {
  if (formula.size() > longest_expression) refuse(key, "1,000 characters at most");
  try {
    return parse_expression(formula, formula_columns(), type, fmt::format("write {}", wanted).c_str(), names);
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(
        fmt::format("in [[{}]], {} = \"{}\": {}", table_.heading, key, formula, error.what()));
  }
}

Expression TableReader::quantity(const std::string& key, const Value& value, const Dimension& dimension,
                                 const char* wanted) const {
  std::set<std::string> names;
  Expression formula = parse(key, to_text(value), Expression::Type::number, wanted, names);
  if (formula.dimension != dimension && !formula.zero) refuse(key, wanted);
  if (names.contains("x") || names.contains("y") || names.contains("z"))
    refuse(key, "the same everywhere, so it cannot use x, y or z");
  names_.merge(names);
  return formula;
}

Record formula_values(Draft& point, const std::set<std::string>& names, const char* owner) {
  Record values;
  for (const std::string& name : names) {
    if (name.size() == 1 && axis_letters.find(name) != std::string::npos) continue;
    // So that "y > height - horizon" means the same whatever the lattice makes of the height.
    const bool rounded =
        name == "width" || name == "height" || (name == "thickness" && point.number("dimensions") == 3);
    values.set(name, point.at(parameter_index(rounded ? "actual_" + name : name)));
    if (!values.has(name))
      throw std::invalid_argument(
          fmt::format("{} uses {}, which has no value here; give it one in [parameters]", owner, name));
  }
  return values;
}

TableFormulas::TableFormulas(const Record& values) : row_(formula_columns().size()) {
  for (const auto& [name, value] : values) row_[parameter_index(name)] = value;
}

double TableFormulas::number(const Expression& formula, const std::string& owner) const {
  const Value value = formula.evaluate([&](std::size_t column) -> const Value& { return row_[column]; });
  if (is_missing(value) || !std::isfinite(std::get<double>(value)))
    throw std::invalid_argument("a formula of " + owner +
                                " gives no finite number; check its divisions and roots");
  return canonical(std::get<double>(value));
}

std::array<double, 3> TableFormulas::vector(const TableReader::Vector& formulas,
                                            const std::string& owner) const {
  std::array<double, 3> components{};
  for (std::size_t a = 0; a < components.size(); ++a) {
    if (const std::optional<Expression>& formula = formulas[a]) components[a] = number(*formula, owner);
  }
  return components;
}

bool TableFormulas::holds(const Expression& condition, const std::array<double, 3>& place) {
  std::ranges::copy(place, row_.end() - std::ssize(place));
  return condition.evaluate([&](std::size_t column) -> const Value& { return row_[column]; }) == Value(true);
}

Expression::Span TableFormulas::enclose(const Expression& condition, const std::array<double, 3>& least,
                                        const std::array<double, 3>& most) const {
  const std::size_t x = row_.size() - least.size();
  const auto spans = [&](std::size_t column) {
    if (column >= x) return Expression::Span{least.at(column - x), most.at(column - x)};
    return Expression::Span{std::get<double>(row_[column]), std::get<double>(row_[column])};
  };
  return condition.enclose([&](std::size_t column) -> const Value& { return row_[column]; }, spans);
}

}  // namespace firn::model
