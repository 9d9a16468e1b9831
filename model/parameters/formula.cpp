#include "model/parameters/formula.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "common/format.hpp"
#include "common/spelling.hpp"
#include "model/parameters/parameters.hpp"

namespace firn::model {

bool Formula::resembles(const std::string& text) {
  constexpr const char* operators[] = {"*", "(", " + ", " - ", " / "};
  return names_a_parameter(text) || std::ranges::any_of(operators, [&](const char* sign) {
           return text.find(sign) != std::string::npos;
         });
}

bool Formula::names_a_parameter(const std::string& text) {
  // A shorter word is more likely a unit.
  constexpr std::size_t shortest_name = 4;
  static const std::vector<std::string> names = names_of(declared_columns());
  constexpr const char* letters = "abcdefghijklmnopqrstuvwxyz_";
  for (std::size_t end = 0, at = 0; (at = text.find_first_of(letters, end)) != std::string::npos;) {
    end = text.find_first_not_of(letters, at);
    const std::string word = text.substr(at, end - at);
    if (word.size() >= shortest_name && !parse_unit(word) && !nearest_name(word, names).empty()) return true;
  }
  return false;
}

Formula::Formula(const std::string& text) : text_(text) {
  constexpr const char* advice = "write a length such as \"2.5 * height\" or \"span + 10 mm\"";
  if (text.size() > longest_expression)
    throw std::invalid_argument("a formula may have 1,000 characters; shorten it");
  try {
    const Expression parsed =
        parse_expression(text, declared_columns(), Expression::Type::number, advice, names_);
    if (parsed.dimension != dimension::length && !parsed.zero)
      throw std::invalid_argument(
          fmt::format("it gives {}, not a length; {}", names_of(parsed.dimension).noun, advice));
    evaluate_ = parsed.evaluate;
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(fmt::format("in '{}': {}", text, error.what()));
  }
}

Formula Formula::between(const Formula& from, const Formula& to, double share, bool logarithmic) {
  if (share == 0 || share == 1) return share == 0 ? from : to;
  Formula step = from;
  step.text_ =
      fmt::format("{} % of the way from {} to {}", rounded_text(100 * share, 9), from.text_, to.text_);
  step.names_.insert(to.names_.begin(), to.names_.end());
  step.evaluate_ = [first = from.evaluate_, last = to.evaluate_, share,
                    logarithmic](const Expression::Row& row) {
    const Value a = first(row), b = last(row);
    if (is_missing(a) || is_missing(b)) return Value();
    return Value(range_step(std::get<double>(a), std::get<double>(b), share, logarithmic));
  };
  return step;
}

}  // namespace firn::model
