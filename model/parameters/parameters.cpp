#include "model/parameters/parameters.hpp"

#include <fmt/format.h>

#include <cmath>
#include <stdexcept>

#include "common/spelling.hpp"

namespace firn::sweep {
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
  // Zero is zero in any unit.
  const double value = given == Value(0.0) ? 0 : parse_quantity(to_text(given), column.dimension);
  if (column.kind == Kind::integer && value != std::floor(value)) {
    throw std::invalid_argument(fmt::format("{} is not a whole number", value));
  }
  if (value < parameter.least || value > parameter.most) {
    throw std::invalid_argument(
        fmt::format("{} is out of range; it must be {}", value_text(column, value), range_text(parameter)));
  }
  return value;
}

}  // namespace

std::span<const Column> parameter_columns() {
  static const std::vector<Column> columns = [] {
    std::vector<Column> all;
    for (const Parameter& parameter : parameters()) all.push_back(parameter.column);
    return all;
  }();
  return columns;
}

const Parameter& find_parameter(std::string_view name) {
  return parameters()[column_index(parameter_columns(), name)];
}

std::string range_text(const Parameter& parameter) {
  const Column& column = parameter.column;
  if (column.kind == Kind::flag) return "true or false";
  if (column.kind == Kind::file) return "a file's path";
  if (column.kind == Kind::text) return fmt::format("\"{}\"", fmt::join(column.choices, "\" or \""));
  const bool open = parameter.least == Parameter::positive;
  if (parameter.most >= 1e15) return open ? "positive" : "zero or more";
  return fmt::format("{} to {}", open ? "above 0, up" : "from " + value_text(column, parameter.least),
                     value_text(column, parameter.most));
}

Value parse_value(const Parameter& parameter, const Value& given) {
  if ((parameter.use & Parameter::read_only) != 0) {
    throw std::invalid_argument("it follows from the size, horizon and m; set those instead");
  }
  const Kind kind = parameter.column.kind;
  if (parameter.column.numeric()) return parse_number(parameter, given);
  if (kind == Kind::text) return parse_choice(parameter, to_text(given));
  if (kind == Kind::flag && std::holds_alternative<bool>(given)) return given;
  // An empty path is no file, so that an axis can compare a map with none.
  if (kind == Kind::file && std::holds_alternative<std::string>(given))
    return to_text(given).empty() ? Value() : given;
  throw std::invalid_argument(fmt::format("'{}' is of the wrong kind; write {}{}", to_text(given),
                                          range_text(parameter),
                                          kind == Kind::flag ? ", without quotes" : ", in quotes"));
}

}  // namespace firn::sweep
