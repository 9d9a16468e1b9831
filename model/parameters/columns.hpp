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

/// What a run's row says about where it belongs: study, run, point, realization and state.
std::span<const Column> key_columns();
/// Keys, parameters and results, in that order.
const std::vector<Column>& all_columns();
/// The same, with each edition's columns after the earlier ones, so that a released column never moves in an
/// output.
std::vector<Column> columns_by_edition();
/// One of all_columns. Throws as column_index does.
const Column& find_column(std::string_view name);

std::vector<std::string> names_of(std::span<const Column> columns);
/// Throws std::invalid_argument, which names the nearest column.
std::size_t column_index(std::span<const Column> columns, std::string_view name);

/// Such as "4 mm".
std::string value_text(const Column& column, const Value& value);
/// Such as "size = 100 mm, alpha = 0.5".
std::string point_label(const std::vector<std::string>& axes, const Record& point);

}  // namespace firn::model
