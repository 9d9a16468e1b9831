#pragma once

// Internal: greyscale PNG images as maps.

#include <string_view>

#include "formats/array.hpp"

namespace firn::formats {

bool is_png(std::string_view bytes);

/// Stored grey levels, without gamma, from 0 to 1 and with the bottom row first. Refuses colour and
/// transparency.
Array parse_png(std::string_view bytes, std::string_view name);

}  // namespace firn::formats
