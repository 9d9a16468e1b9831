#include "model/solver/observe/cut_capacity.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace firn::model {

double cut_capacity(const Body& body, const Rig& rig, std::span<const std::uint32_t> bond_bits,
                    const Engine& engine, double drive) {
  constexpr int contours = 15;
  const auto driven = std::ranges::find_if(rig.holds, [](const Hold& hold) { return hold.travel != 0; });
  if (driven == rig.holds.end() || std::ranges::count(rig.holds, Hold::Kind::mean, &Hold::kind) > 0)
    return HUGE_VAL;

  const Lattice& lattice = body.lattice;
  const std::vector<double> displacements = engine.displacements();
  std::vector<std::uint8_t> bands(lattice.nodes());  // the contours below each node
  for (std::size_t node = 0; node < bands.size(); ++node) {
    const double share = displacements[node * lattice.dimensions + driven->axis] / (driven->travel * drive);
    bands[node] =
        static_cast<std::uint8_t>(share > 0 ? std::min<double>(contours, share * (contours + 1)) : 0);
  }

  std::array<double, contours + 1> capacities{};  // at first, by how much each exceeds the one before
  for (int z = 0; z < lattice.layers; ++z) {
    for (int y = 0; y < lattice.rows; ++y) {
      for (std::size_t b = 0; b < body.stencil.bonds.size(); ++b) {
        const Bond& bond = body.stencil.bonds[b];
        const std::uint32_t* bits = &bond_bits[b / 32 * lattice.nodes()];
        for_bonded_span(lattice, y, z, bond, [&](std::size_t from, std::size_t to, int count) {
          for (; count-- > 0; ++from, ++to) {
            if (bands[from] == bands[to] || (bits[from] >> b % 32 & 1) == 0) continue;
            const double force = body.most_force(bond, from, to);
            capacities[std::min(bands[from], bands[to])] += force;
            capacities[std::max(bands[from], bands[to])] -= force;
          }
        });
      }
    }
  }
  std::partial_sum(capacities.begin(), capacities.end(), capacities.begin());
  return *std::min_element(capacities.begin(), capacities.end() - 1);
}

}  // namespace firn::model
