#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "model/parameters/units.hpp"

namespace firn::model {

/// Reads the words of a condition. Each `take` skips blanks, and consumes nothing more if it finds nothing.
class Scanner {
 public:
  explicit Scanner(std::string_view text) : rest_(text) {}

  /// A symbol that ends in a letter must also end a word.
  bool take(std::string_view symbol);
  /// Letters, digits and underscores; or any text between backticks.
  std::optional<std::string> take_name();
  /// Text between quotes, or else everything up to the next blank or closing bracket.
  std::string take_text();
  /// A number with the unit that follows it, if one does.
  std::optional<Quantity> take_quantity();
  std::string_view rest();

 private:
  std::optional<std::string> take_quoted(char quote);

  std::string_view rest_;
};

}  // namespace firn::model
