#include "model/solver/body/stencil.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>

#include "model/solver/body/partial_volume.hpp"

namespace firn::model {
namespace {

double bulk_modulus(int dimensions, double youngs_modulus) {
  return dimensions == 2 ? 3 * youngs_modulus / 4 : 2 * youngs_modulus / 3;
}

}  // namespace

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

double micromodulus(int dimensions, double youngs_modulus, double horizon) {
  return (dimensions == 2 ? 12 : 18) * bulk_modulus(dimensions, youngs_modulus) /
         (std::numbers::pi * std::pow(horizon, dimensions + 1));
}

double critical_stretch_for(int dimensions, double fracture_energy, double youngs_modulus, double horizon) {
  const double factor = dimensions == 2 ? std::numbers::pi / 3 : 5.0 / 9;
  return std::sqrt(factor * fracture_energy / (bulk_modulus(dimensions, youngs_modulus) * horizon));
}

}  // namespace firn::model
