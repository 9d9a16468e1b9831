#pragma once

#include <cstddef>
#include <string_view>

namespace firn::formats {

/// The line of the first key such as a.b.c that has over 32 parts, or 0 if there is none. The TOML library
/// sets no limit, and overflows its stack on a long one.
std::size_t line_of_too_deep_key(std::string_view toml);
inline constexpr std::string_view too_deep_key = "this has too many dots for a key; text goes in quotes";

}  // namespace firn::formats
