#pragma once

// Internal: the one form of this library's complaints about input.

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <string_view>

namespace firn::formats {

/// Throws std::invalid_argument("PLACE: MESSAGE").
template <typename... Args>
[[noreturn]] void refuse(std::string_view place, fmt::format_string<Args...> format, Args&&... args) {
  throw std::invalid_argument(std::string(place) + ": " + fmt::format(format, std::forward<Args>(args)...));
}

/// "NAME, line N", and ", column N" unless `column` is 0. Both count from 1.
std::string place(std::string_view name, int line, size_t column = 0);

/// UTF-8 `value` in quotes, on one line and cut short if it is long.
std::string shown(std::string_view value, size_t longest = 40);

}  // namespace firn::formats
