#include "model/parameters/condition.hpp"

#include <fmt/core.h>

#include <stdexcept>

namespace firn::model {

Condition::Condition(const std::string& text, std::span<const Column> columns) {
  if (text.size() > longest_expression)
    throw std::invalid_argument("a condition may have 1,000 characters; split it into several");
  try {
    evaluate_ = parse_expression(text, columns, Expression::Type::truth,
                                 "write comparisons such as size >= 100 mm, joined by 'and' or 'or'", names_)
                    .evaluate;
  } catch (const std::invalid_argument& error) {
    throw std::invalid_argument(fmt::format("in the condition '{}': {}", text, error.what()));
  }
}

}  // namespace firn::model
