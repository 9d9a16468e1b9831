#include "model/field/detail/embedding.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "model/field/detail/distortion.hpp"
#include "model/field/detail/require.hpp"

namespace firn::field::detail {
namespace {

// The correlation that a periodic image may keep inside the sample.
constexpr double wrap_level = 1e-6;
constexpr double support_level = 1e-11;

// An embedding may have a few seconds' worth of cells, or more in proportion to a large sample.
constexpr double cell_allowance = 1 << 26;
constexpr double cells_per_node = 64;
constexpr double longest_axis = 1 << 24;

// The least size from `least` on that Eigen's real FFT does quickly.
int smooth_size(double least) {
  auto best = static_cast<std::int64_t>(2 * least) + 4;
  for (std::int64_t fives = 4; fives < best; fives *= 5) {
    for (std::int64_t threes = fives; threes < best; threes *= 3) {
      std::int64_t size = threes;
      while (static_cast<double>(size) < least) size *= 2;
      best = std::min(best, size);
    }
  }
  return static_cast<int>(best);
}

double cut_off_distance(double diagonal) { return std::sqrt(diagonal * (diagonal + 2)); }

// Cut-off embedding of exp(-h). No two nodes are further apart than the diagonal D, so past it -c' may
// follow its tangent in h^2 down to 0, at T = sqrt(D^2 + 2 D). As -c' stays convex in h^2, c is a constant
// plus a mixture of spherical covariances (whose -c' is linear in h^2), hence positive definite up to 3D.
void cut_off(Embedding& embedding, double diagonal) {
  const double end = cut_off_distance(diagonal);
  const double scale = std::exp(-diagonal) / (6 * diagonal);
  const auto tail = [=](double h) { return scale * (end - h) * (end - h) * (2 * end + h); };
  const double plateau = std::exp(-diagonal) - tail(diagonal);
  embedding.kernel = [=](double h) { return h <= diagonal ? std::exp(-h) - plateau : tail(h); };
  embedding.support = end;
  embedding.plateau = plateau;
}

std::array<int, 3> padded_sizes(const Grid& grid, const std::array<double, 3>& steps, double range) {
  std::array<double, 3> least{1, 1, 1};
  for (int axis = 0; axis < 3; ++axis) {
    if (grid.counts[axis] > 1) least[axis] = grid.counts[axis] - 1 + std::ceil(range / steps[axis]);
  }
  const double allowed = std::max(cell_allowance, cells_per_node * static_cast<double>(grid.size()));
  require(least[0] * least[1] * least[2] <= allowed && std::ranges::max(least) <= longest_axis,
          "correlation_length is too long for circulant embedding: the {} x {} x {} lattice would have to be "
          "padded "
          "to {:.0f} x {:.0f} x {:.0f}; use generator = \"randomization\", or a shorter correlation_length",
          grid.counts[0], grid.counts[1], grid.counts[2], least[0], least[1], least[2]);
  std::array<int, 3> sizes{1, 1, 1};
  for (int axis = 0; axis < 3; ++axis) {
    if (grid.counts[axis] > 1) sizes[axis] = smooth_size(least[axis]);
  }
  return sizes;
}

}  // namespace

Embedding embed(const FieldSpec& spec) {
  const Correlation& correlation = spec.correlation;
  Embedding embedding;
  double diagonal = 0;
  for (int axis = 0; axis < spec.grid.dimensions; ++axis) {
    embedding.steps[axis] = spec.grid.spacing / correlation.lengths[axis];
    diagonal = std::hypot(diagonal, (spec.grid.counts[axis] - 1) * embedding.steps[axis]);
  }
  const bool distorted = spec.property && coefficient_of_variation(*spec.property) > 0;
  const Distortion distortion = distorted ? Distortion(*spec.property) : Distortion();
  const auto range_at = [&](double level) {
    return correlation_range(correlation, std::max(distortion.to_property(level), 1e-100));
  };
  double range = range_at(wrap_level);
  if (!distorted && correlation.family == CorrelationFamily::exponential && diagonal > 0 &&
      cut_off_distance(diagonal) < range) {
    cut_off(embedding, diagonal);
    range = embedding.support;
  } else {
    embedding.kernel = [=](double h) { return distortion.to_gaussian(correlation_at(correlation, h)); };
    embedding.support = range_at(support_level);
  }
  embedding.sizes = padded_sizes(spec.grid, embedding.steps, range);
  return embedding;
}

}  // namespace firn::field::detail
