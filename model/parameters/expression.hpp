#pragma once

#include <array>
#include <functional>
#include <set>
#include <span>
#include <string>

#include "model/parameters/columns.hpp"

namespace firn::model {

/// Arithmetic, comparisons and logic on a row's columns, with units.
struct Expression {
  enum class Type { number, text, truth };
  /// Gives the value of the column with this index.
  using Row = std::function<const Value&(std::size_t)>;
  /// The least and the most of some numbers, with 0 for false and 1 for true. Not numbers if there are none.
  using Span = std::array<double, 2>;
  /// Gives the span of the numeric column with this index.
  using Spans = std::function<Span(std::size_t)>;

  Type type;
  /// Missing if a number that it needs is.
  std::function<Value(const Row&)> evaluate;
  /// Encloses what a number or a truth can be while the numeric columns stay within their spans.
  std::function<Span(const Row&, const Spans&)> enclose;
  Dimension dimension;
  bool zero = false;  // a bare 0, which needs no unit
  const Column* column = nullptr;
};

/// In characters. Callers refuse more, which bounds the parser's depth.
inline constexpr std::size_t longest_expression = 1000;

/// Adds the names that it reads to `names`. Checks them, their kinds and their dimensions, and throws
/// std::invalid_argument. `advice` ends the message for text that cannot be read.
Expression parse_expression(const std::string& text, std::span<const Column> columns, Expression::Type wanted,
                            const char* advice, std::set<std::string>& names);

}  // namespace firn::model
