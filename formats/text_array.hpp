#pragma once

// Internal: a rectangle of numbers in delimited text.

#include <cmath>
#include <string_view>

#include "formats/array.hpp"

namespace firn::formats {

enum class Content { map, samples };

inline bool is_allowed(double value, Content content) {
  return std::isfinite(value) && (content == Content::map ? value >= 0 : value > 0);
}

/// What to tell the user about a value that is not allowed.
inline std::string_view advice(Content content) {
  return content == Content::map ? "a map needs a finite number, 0 or more, in every cell (0 is a pore)"
                                 : "samples must be finite numbers above 0, so correct or delete it";
}

/// A 2D array of allowed values, without titles, header or index. Samples have one row or one column.
Array parse_text_array(std::string_view bytes, std::string_view name, const ReadOptions& options,
                       Content content);

}  // namespace firn::formats
