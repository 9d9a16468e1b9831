#pragma once

// Internal: greyscale PNG images as maps.

#include <string_view>
#include <vector>

#include "formats/array.hpp"

namespace firn::formats {

bool is_png(std::string_view bytes);

struct GreyImage {
  int width = 0, height = 0;
  double white = 0;
  std::vector<float> levels;  ///< The top row first.
};

/// Stored grey levels, without gamma. Refuses colour and transparency.
GreyImage decode_png(std::string_view bytes, std::string_view name);

/// The same from 0 to 1, and with the bottom row first.
Array parse_png(std::string_view bytes, std::string_view name, bool as_labels);

}  // namespace firn::formats
