#pragma once

#include <span>
#include <string>
#include <vector>

#include "common/value.hpp"
#include "model/parameters/units.hpp"

namespace firn::model {

/// A column of results: a parameter, something measured, or a column of a user's own file.
struct Column {
  enum class Kind { number, integer, flag, text, file };

  std::string name;
  Kind kind = Kind::number;
  Dimension dimension;
  std::string help;
  std::vector<std::string> choices;  // all that a text column can hold, if known
  /// For figures, where the name in plain words will not do.
  struct {
    std::string words, symbol;
  } label;
  int edition = 0;  // see editions.hpp

  bool numeric() const { return kind == Kind::number || kind == Kind::integer; }
};

std::vector<std::string> names_of(std::span<const Column> columns);
/// Throws std::invalid_argument, which names the nearest column.
std::size_t column_index(std::span<const Column> columns, std::string_view name);

/// Such as "4 mm".
std::string value_text(const Column& column, const Value& value);

}  // namespace firn::model
