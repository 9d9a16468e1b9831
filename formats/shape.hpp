#pragma once

// Internal: arithmetic on the shapes of arrays.

#include <functional>
#include <numeric>
#include <span>
#include <stdexcept>

namespace firn::formats {

inline size_t count_values(std::span<const int> shape) {
  return std::accumulate(shape.begin(), shape.end(), size_t{1}, std::multiplies<size_t>());
}

/// A mismatch is the calling code's fault, not the user's, hence std::logic_error.
inline void require_shape(std::span<const int> shape, size_t values) {
  if (count_values(shape) != values) throw std::logic_error("an array's shape does not fit its values");
}

}  // namespace firn::formats
