#pragma once

#include <algorithm>
#include <cstddef>
#include <string_view>

namespace firn {

/// Whether a byte of UTF-8 is the first of its character.
inline bool starts_character(char byte) { return (byte & 0xC0) != 0x80; }

inline std::size_t characters(std::string_view text) { return std::ranges::count_if(text, starts_character); }

}  // namespace firn
