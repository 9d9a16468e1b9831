#include "model/field/detail/cells.hpp"

#include <algorithm>
#include <numeric>

namespace firn::field::detail {
namespace {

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

CellContent content_of(const Map& map, const Overlaps& xs, const Overlaps& ys, const Overlaps& zs) {
  CellContent cell;
  for (const Overlap& z : zs) {
    for (const Overlap& y : ys) {
      for (const Overlap& x : xs) {
        const double value = map.values[(z.pixel * map.counts[1] + y.pixel) * map.counts[0] + x.pixel];
        const std::int64_t volume = x.length * y.length * z.length;
        (value > 0 ? cell.solid : cell.pore) += volume;
        cell.sum += value * static_cast<double>(volume);
      }
    }
  }
  return cell;
}

}  // namespace

void for_each_cell(const Map& map, const Grid& grid, const std::function<void(const CellContent&)>& visit) {
  const auto xs = overlaps(map.counts[0], grid.counts[0]);
  const auto ys = overlaps(map.counts[1], grid.counts[1]);
  for (const Overlaps& z : overlaps(map.counts[2], grid.counts[2])) {
    for (const Overlaps& y : ys) {
      for (const Overlaps& x : xs) visit(content_of(map, x, y, z));
    }
  }
}

}  // namespace firn::field::detail
