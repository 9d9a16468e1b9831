#include "model/solver/observe/parting.hpp"

#include <algorithm>
#include <utility>

#include "model/solver/body/load_path.hpp"

namespace firn::model {

// Whether no sound material joins the grips, and the crack's toughest node is spent.
bool Parting::is_cracked_through(double drive, const DamageLedger& damage) const {
  const std::vector<float> map = damage.now().map;
  NodeSet cracked;
  for (std::uint32_t node = 0; node < map.size(); ++node) {
    if (map[node] < crack_damage) continue;
    cracked.push_back(node);
    const double brittle = body_.brittle_stretch.mean * body_.brittle_stretch.factor(node);
    if (drive < spent_opening(body_.horizon / body_.lattice.spacing, body_.stretch_at(node), brittle))
      return false;
  }
  // Longer bonds could jump over the crack.
  std::vector<std::uint32_t> shortest(body_.bond_bits.size());
  for (std::size_t b = 0; b < body_.stencil.bonds.size(); ++b) {
    for (std::size_t node = 0; body_.stencil.bonds[b].length == 1 && node < map.size(); ++node)
      shortest[b / 32 * map.size() + node] |= body_.bit_plane(b)[node] & 1U << b % 32;
  }
  return load_path(body_, rig_, shortest, cracked).empty();
}

bool Parting::has_parted(const Curve& curve, const DamageLedger& damage) {
  constexpr double parted_share = 0.005, strain_between_looks = 1.05;
  const double strain = curve.last().strain;
  double stress = curve.last().stress;
  if (swings_) {
    if (strain <= strain_between_looks * last_strain_) return false;
    stress = (curve.area() - std::exchange(last_area_, curve.area())) / (strain - last_strain_);
    last_strain_ = strain;
  }
  if (stress <= parted_share * curve.peak().stress) return true;
  // By the series rule, a node's own material says nothing of its bonds.
  return !body_.series && may_hang_by_nodes(stress / curve.peak().stress) &&
         is_cracked_through(strain * rig_.gauge_length, damage);
}

}  // namespace firn::model
