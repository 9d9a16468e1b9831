#include "model/solver/observe/sliding.hpp"

#include <algorithm>
#include <cmath>

namespace firn::model {

bool faces_slid_too_far(const Body& body, const Engine& engine, const std::vector<float>& damage) {
  // A node that has lost this much is debris. A few such may fly anywhere and carry nothing, so they count
  // for less.
  constexpr double debris_damage = 0.75, debris_weight = 0.05;
  const Lattice& lattice = body.lattice;
  const std::vector<double> displacements = engine.displacements();
  double pairs = 0;
  for (std::size_t from = 0; from < damage.size(); ++from) {
    if (damage[from] == 0) continue;
    const auto [x, y, z] = lattice.position(from);
    for (std::size_t b = 0; b < body.stencil.bonds.size(); ++b) {
      const std::array<int, 3>& offset = body.stencil.bonds[b].offset;
      if (!body.has_bond(from, b)) continue;
      const std::size_t to = lattice.index(x + offset[0], y + offset[1], z + offset[2]);
      if (damage[to] == 0) continue;
      double squared = 0, apart = 0;
      for (int a = 0; a < lattice.dimensions; ++a) {
        const double shift =
            displacements[to * lattice.dimensions + a] - displacements[from * lattice.dimensions + a];
        squared += shift * shift;
        apart += shift * offset[a];
      }
      // Every bond across a crack that has only opened has grown longer.
      if (apart <= 0 && std::sqrt(squared) > body.stencil.reach)
        pairs += std::max(damage[from], damage[to]) < debris_damage ? 1 : debris_weight;
    }
  }
  // Less than half of the bonds across a sliding crack point against the motion.
  return pairs >= body.bonds_across_a_horizon() / 2;
}

}  // namespace firn::model
