#include "model/field/map.hpp"

#include <algorithm>
#include <cmath>

#include "model/field/detail/cells.hpp"
#include "model/field/detail/require.hpp"

namespace firn::field {
namespace {

using detail::require;

bool has_solid(const std::vector<float>& values) {
  return std::ranges::any_of(values, [](float value) { return value > 0; });
}

}  // namespace

void check(const Map& map) {
  const auto [nx, ny, nz] = map.counts;
  require(nx > 0 && ny > 0 && nz > 0, "the map is {} x {} x {}; give each axis at least one pixel", nx, ny,
          nz);
  require(1.0 * nx * ny * nz == static_cast<double>(map.values.size()),
          "the map is {} x {} x {} but has {} values; give one for each pixel", nx, ny, nz,
          map.values.size());
  const auto bad = std::ranges::find_if(map.values, [](float v) { return !std::isfinite(v) || v < 0; });
  if (bad != map.values.end()) {
    const auto i = bad - map.values.begin();
    require(false,
            "the map holds {} at column {}, row {}, layer {} (from 0); use positive values, and 0 for a pore",
            *bad, i % nx, i / nx % ny, i / nx / ny);
  }
  require(has_solid(map.values), "the map is 0 everywhere, and 0 is a pore; give the solid positive values");
}

void check(const Map& map, const Grid& grid) {
  check(map);
  check(grid);
  require(grid.dimensions == 3 || map.counts[2] == 1,
          "the map has {} layers but the sample is 2D; give one slice, or use dimensions = 3", map.counts[2]);
}

std::vector<float> resample(const Map& map, const Grid& grid) {
  check(map, grid);
  std::vector<float> values;
  values.reserve(grid.size());
  detail::for_each_cell(map, grid, [&](const detail::CellContent& cell) {
    values.push_back(cell.pore > cell.solid ? 0 : cell.solid_mean());
  });
  require(has_solid(values),
          "every cell of the lattice is mostly pore; use a finer lattice, or a map of local averages");
  return values;
}

}  // namespace firn::field
