#pragma once

// What the readers of delimited text share with their callers.

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace firn::formats {

enum class Decimal { detect, point, comma };

struct ReadOptions {
  Decimal decimal = Decimal::detect;  ///< Messages call this `--decimal point|comma`.
  std::string sheet;  ///< Of a workbook, by its name or its number from 1. Messages call this `--sheet`.
  /// Hears what a reader had to assume or leave out.
  std::function<void(const std::string& note)> listener;
  /// Of a volume without a header, such as "400x400x300" and "uint16". Messages call them `--shape` and
  /// `--type`.
  std::string shape, type;
  bool as_labels = false;  ///< A picture's levels stay as they are, and do not become shares of white.

  void tell(const std::string& note) const {
    if (listener) listener(note);
  }
};

struct Cell {
  enum class Kind : std::uint8_t { empty, number, text };

  Kind kind = Kind::empty;
  bool settled = false;  ///< A workbook stored the number as such, so it has no decimal mark.
  std::uint8_t unit_size = 0;
  double number = 0;  ///< Finite; 0 unless the kind is `number`.
  std::string text;   ///< As written, unquoted and trimmed. An empty cell may have some, such as "NA".

  /// What a workbook shows after the number, such as "%" or "MPa". It ends the text.
  std::string_view unit() const { return std::string_view(text).substr(text.size() - unit_size); }
  bool is_empty() const { return kind == Kind::empty; }
  bool is_number() const { return kind == Kind::number; }
  bool is_text() const { return kind == Kind::text; }
};

struct Row {
  int line = 0;  ///< Where the row begins in the file, from 1.
  std::vector<Cell> cells;
};

}  // namespace firn::formats
