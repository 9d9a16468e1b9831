#pragma once

#include <cstdlib>
#include <optional>
#include <stdexcept>

namespace firn::formats {

inline void require(bool condition) {
  if (!condition) std::abort();
}

/// What `read` returns, or nothing if it refuses the input. Any other exception is a finding.
template <typename Read>
auto unless_refused(Read read) -> std::optional<decltype(read())> {
  try {
    return read();
  } catch (const std::invalid_argument&) {
    return std::nullopt;
  }
}

}  // namespace firn::formats
