#pragma once

#include <array>
#include <cstddef>

namespace firn::field {

// A lattice of square cells with a node at each centre: node i of an axis is at (i + 1/2) spacing.
// Values on it have the index (z * ny + y) * nx + x.
struct Grid {
  std::array<int, 3> counts{1, 1, 1};  // x, y, z; z is 1 in 2D
  int dimensions = 2;
  double spacing = 1;

  std::size_t size() const { return static_cast<std::size_t>(counts[0]) * counts[1] * counts[2]; }
};

// Throws std::invalid_argument if the grid is malformed.
void check(const Grid& grid);

}  // namespace firn::field
