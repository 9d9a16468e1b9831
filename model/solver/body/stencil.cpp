#include "model/solver/body/stencil.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace firn::model {

std::size_t Stencil::index_of(const std::array<int, 3>& offset) const {
  const auto order = [](const std::array<int, 3>& at) { return std::tuple(at[1], at[2], at[0]); };
  return std::ranges::partition_point(bonds,
                                      [&](const Bond& bond) { return order(bond.offset) > order(offset); }) -
         bonds.begin();
}

Stencil make_stencil(int dimensions, double m, bool partial_volumes) {
  Stencil stencil;
  const int bound = static_cast<int>(m) + 1;
  const int depth = dimensions == 3 ? bound : 0;
  for (int y = bound; y >= 0; --y) {
    for (int z = depth; z >= -depth; --z) {
      for (int x = bound; x >= -bound; --x) {
        if (std::tuple(y, z, x) <= std::tuple(0, 0, 0)) continue;
        const double length = std::sqrt(x * x + y * y + z * z);
        const double full_weight = length <= m + horizon_tie ? 1 : 0;
        const double weight = partial_volumes ? share_inside(dimensions, {x, y, z}, m) : full_weight;
        if (weight <= 0) continue;
        stencil.bonds.push_back({{x, y, z}, weight, length});
        stencil.reach = std::max(stencil.reach, y);
      }
    }
  }
  return stencil;
}

}  // namespace firn::model
