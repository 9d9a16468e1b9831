#pragma once

#include <string>

#include "model/parameters/expression.hpp"

namespace firn::model {

/// A length in terms of other parameters, such as `2.5 * height`.
class Formula {
 public:
  /// Whether a length's text was meant as a formula, rather than as a number with its unit.
  static bool resembles(const std::string& text);
  /// Whether a word of the text is a parameter, if perhaps misspelt.
  static bool names_a_parameter(const std::string& text);

  /// Throws std::invalid_argument, unless the text is sound and gives a length.
  explicit Formula(const std::string& text);
  /// A step of a range.
  static Formula between(const Formula& from, const Formula& to, double share, bool logarithmic);

  /// The row is of declared_columns. Missing if a parameter that it names is.
  Value evaluate(const Expression::Row& row) const { return evaluate_(row); }
  const std::string& text() const { return text_; }
  const std::set<std::string>& names() const { return names_; }

 private:
  std::string text_;
  std::set<std::string> names_;
  std::function<Value(const Expression::Row&)> evaluate_;
};

}  // namespace firn::model
