#include "model/field/layers.hpp"

#include <algorithm>
#include <array>
#include <vector>

namespace firn::field {
namespace {

using Place = std::array<int, 3>;

std::size_t index_in(const Grid& grid, const Place& at) {
  return (static_cast<std::size_t>(at[2]) * grid.counts[1] + at[1]) * grid.counts[0] + at[0];
}

Place place_in(const Grid& grid, std::size_t cell) {
  const std::size_t line = cell / grid.counts[0];
  return {static_cast<int>(cell % grid.counts[0]), static_cast<int>(line % grid.counts[1]),
          static_cast<int>(line / grid.counts[1])};
}

// Marks the short runs of weak cells, along any axis, that have stronger solid at both ends.
std::vector<bool> thin_cells(std::span<const float> factors, const Grid& grid, int thinner_than, float weak) {
  std::vector<bool> thin(factors.size());
  std::size_t stride = 1;
  for (int axis = 0; axis < grid.dimensions; stride *= grid.counts.at(axis++)) {
    for (std::size_t before = 0; before + stride < factors.size(); ++before) {
      if (factors[before] < weak || factors[before + stride] >= weak) continue;
      const int room = std::min(thinner_than, grid.counts.at(axis) - 1 - place_in(grid, before).at(axis));
      const auto factor = [&](int step) { return factors[before + step * stride]; };
      int end = 1;
      while (end <= room && factor(end) > 0 && factor(end) < weak) ++end;
      for (int step = 1; step < end && end <= room && factor(end) > 0; ++step)
        thin[before + step * stride] = true;
    }
  }
  return thin;
}

// Clears the marks that touch this one, if only at a corner, and returns how far they reach along an axis.
int take_patch(std::vector<bool>& marks, const Grid& grid, std::size_t first) {
  Place least = place_in(grid, first), most = least;
  marks[first] = false;
  for (std::vector<Place> waiting{least}; !waiting.empty();) {
    const Place at = waiting.back();
    waiting.pop_back();
    for (int neighbour = 0; neighbour < 27; ++neighbour) {
      Place next{at[0] + neighbour % 3 - 1, at[1] + neighbour / 3 % 3 - 1, at[2] + neighbour / 9 - 1};
      for (int axis = 0; axis < 3; ++axis)
        next.at(axis) = std::clamp(next.at(axis), 0, grid.counts.at(axis) - 1);
      if (!marks[index_in(grid, next)]) continue;
      marks[index_in(grid, next)] = false;
      waiting.push_back(next);
      std::ranges::transform(least, next, least.begin(), std::ranges::min);
      std::ranges::transform(most, next, most.begin(), std::ranges::max);
    }
  }
  return 1 + std::max({most[0] - least[0], most[1] - least[1], most[2] - least[2]});
}

}  // namespace

bool has_thin_layer(std::span<const float> factors, const Grid& grid, int thinner_than) {
  constexpr float weak_share = 0.75F;
  std::vector<float> solid(factors.begin(), factors.end());
  std::erase(solid, 0.0F);
  if (solid.empty()) return false;
  const auto median = solid.begin() + std::ssize(solid) / 2;
  std::ranges::nth_element(solid, median);
  std::vector<bool> thin = thin_cells(factors, grid, thinner_than, weak_share * *median);
  const int long_patch = std::max(2 * thinner_than, std::min(grid.counts[0], grid.counts[1])) / 2;
  for (std::size_t cell = 0; cell < thin.size(); ++cell) {
    if (thin[cell] && take_patch(thin, grid, cell) >= long_patch) return true;
  }
  return false;
}

}  // namespace firn::field
