#pragma once

#include <functional>
#include <set>
#include <span>
#include <string>

#include "model/parameters/expression.hpp"

namespace firn::model {

/// A test on a row, such as `size > 5 * notch_half_length and not (alpha == 0 or horizon >= 8 mm)`.
/// Numbers that agree to eleven digits are equal. A comparison with a missing value is false, except by `!=`.
class Condition {
 public:
  using Row = Expression::Row;

  /// Checks names, kinds and dimensions, and throws std::invalid_argument.
  Condition(const std::string& text, std::span<const Column> columns);

  bool holds(const Row& row) const { return evaluate_(row) == Value(true); }
  /// The names that it reads.
  const std::set<std::string>& names() const { return names_; }

 private:
  std::function<Value(const Row&)> evaluate_;
  std::set<std::string> names_;
};

}  // namespace firn::model
