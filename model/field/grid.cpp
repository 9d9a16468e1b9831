#include "model/field/grid.hpp"

#include <cmath>

#include "model/field/detail/require.hpp"

namespace firn::field {

using detail::require;

void check(const Grid& grid) {
  const auto [nx, ny, nz] = grid.counts;
  require(grid.dimensions == 2 || grid.dimensions == 3, "dimensions is {}; use 2 or 3", grid.dimensions);
  require(nx > 0 && ny > 0 && nz > 0, "the grid is {} x {} x {}; give each axis at least one node", nx, ny,
          nz);
  require(grid.dimensions == 3 || nz == 1, "a 2D grid has {} layers; use one, or dimensions = 3", nz);
  require(1.0 * nx * ny * nz <= 1e12, "the grid is {} x {} x {}; use at most 1e12 nodes", nx, ny, nz);
  require(std::isfinite(grid.spacing) && grid.spacing > 0, "the grid spacing is {}; use a positive one",
          grid.spacing);
}

}  // namespace firn::field
