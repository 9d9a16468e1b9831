#pragma once

#include <span>
#include <string>
#include <vector>

#include "common/value.hpp"
#include "model/parameters/units.hpp"

namespace firn::sweep {

/// A column of results: a parameter, something measured, or a column of a user's own file.
struct Column {
  enum class Kind { number, integer, flag, text, file };

  std::string name;
  Kind kind = Kind::number;
  Dimension dimension;
  std::string help;
  std::vector<std::string> choices;  // all that a text column can hold, if known

  bool numeric() const { return kind == Kind::number || kind == Kind::integer; }
};

/// What a run's row says about where it belongs: study, run, point, realization and state.
std::span<const Column> key_columns();
/// What the store records about a run; each is a column of its own there.
std::span<const Column> result_columns();
/// Keys, parameters and results, in that order.
const std::vector<Column>& all_columns();

std::vector<std::string> names_of(std::span<const Column> columns);
/// Throws std::invalid_argument, which names the nearest column.
std::size_t column_index(std::span<const Column> columns, std::string_view name);

/// Such as "4 mm".
std::string value_text(const Column& column, const Value& value);
/// Such as "size = 100 mm, alpha = 0.5".
std::string point_label(const std::vector<std::string>& axes, const Record& point);

}  // namespace firn::sweep
