#include "model/field/map.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "model/field/detail/require.hpp"

namespace firn::field {
namespace {

using detail::require;

struct Overlap {
  std::int64_t pixel;
  std::int64_t length;
};
using Overlaps = std::vector<Overlap>;

// The pixels under each cell of one axis. Whole-number lengths decide "more than half" without rounding.
std::vector<Overlaps> overlaps(int pixels, int cells) {
  const std::int64_t cell_length = pixels / std::gcd(pixels, cells);
  const std::int64_t pixel_length = cells / std::gcd(pixels, cells);
  std::vector<Overlaps> result(cells);
  for (int cell = 0; cell < cells; ++cell) {
    const std::int64_t begin = cell * cell_length;
    const std::int64_t end = begin + cell_length;
    for (std::int64_t pixel = begin / pixel_length; pixel * pixel_length < end; ++pixel) {
      result[cell].push_back(
          {pixel, std::min(end, (pixel + 1) * pixel_length) - std::max(begin, pixel * pixel_length)});
    }
  }
  return result;
}

float cell_value(const Map& map, const Overlaps& xs, const Overlaps& ys, const Overlaps& zs) {
  std::int64_t solid = 0;
  std::int64_t pore = 0;
  double sum = 0;
  for (const Overlap& z : zs) {
    for (const Overlap& y : ys) {
      for (const Overlap& x : xs) {
        const double value = map.values[(z.pixel * map.counts[1] + y.pixel) * map.counts[0] + x.pixel];
        const std::int64_t volume = x.length * y.length * z.length;
        (value > 0 ? solid : pore) += volume;
        sum += value * static_cast<double>(volume);
      }
    }
  }
  return pore > solid ? 0 : static_cast<float>(sum / static_cast<double>(solid));
}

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
  const auto xs = overlaps(map.counts[0], grid.counts[0]);
  const auto ys = overlaps(map.counts[1], grid.counts[1]);
  std::vector<float> values;
  values.reserve(grid.size());
  for (const Overlaps& z : overlaps(map.counts[2], grid.counts[2])) {
    for (const Overlaps& y : ys) {
      for (const Overlaps& x : xs) values.push_back(cell_value(map, x, y, z));
    }
  }
  require(has_solid(values),
          "every cell of the lattice is mostly pore; use a finer lattice, or a map of local averages");
  return values;
}

}  // namespace firn::field
