#include "model/solver/body/rig.hpp"

#include <numeric>

namespace firn::model {

LoadCell load_on(const std::vector<Hold>& holds) {
  // A traction's travel is its share of the load, and so is in its reaction already.
  double squares = 0;
  for (const Hold& hold : holds) {
    if (acts_by_force(hold.kind)) squares += hold.travel * hold.travel;
  }
  std::vector<double> weights;
  weights.reserve(holds.size());
  for (const Hold& hold : holds) weights.push_back(-hold.travel / (squares > 0 ? squares : 1));
  return [weights = std::move(weights)](std::span<const double> reactions) {
    return std::inner_product(weights.begin(), weights.end(), reactions.begin(), 0.0);
  };
}

std::vector<bool> nodes_around(const Lattice& lattice, const NodeSet& nodes, int reach) {
  std::vector<bool> near(lattice.nodes());
  for (const std::uint32_t node : nodes) near[node] = true;
  const std::array counts{lattice.columns, lattice.rows, lattice.layers};
  std::size_t stride = 1;
  for (int axis = 0; axis < lattice.dimensions; stride *= counts.at(axis++)) {
    const std::vector<bool> before = near;
    for (std::size_t node = 0; node < near.size(); ++node) {
      if (!before[node]) continue;
      const int at = lattice.position(node).at(axis);
      for (int to = std::max(0, at - reach); to <= std::min(counts.at(axis) - 1, at + reach); ++to)
        near[node - at * stride + to * stride] = true;
    }
  }
  return near;
}

NodeSet Rig::held_nodes() const {
  NodeSet all;
  for (const Hold& hold : holds) {
    if (!hold.is_smooth) all.insert(all.end(), hold.nodes.begin(), hold.nodes.end());
  }
  return all;
}

}  // namespace firn::model
