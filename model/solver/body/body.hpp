#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "model/solver/material/sample.hpp"
#include "model/solver/body/stencil.hpp"

namespace firn::model {

/// Any bond to a node with this critical stretch holds.
inline constexpr double unbreakable_stretch = 1e3;

/// In a crack that can close, a crushed bond pushes again once it has lost this share of its length.
inline constexpr double compaction = 0.5;

/// A sample's bonds before loading. Lengths are in cells; a bond's force is the mean `stiffness` of its
/// ends times its weight times its stretch, in units of `force_density`.
struct Body {
  Lattice lattice;
  Stencil stencil;
  double youngs_modulus = 0;  // Pa, for a stiffness of 1
  double force_density = 0;   // N/m³: micromodulus × cell volume
  std::vector<float> stiffness;
  Property critical_stretch;  // at which a bond breaks, or begins to soften
  Softening softening = Softening::brittle;
  Property brittle_stretch;  // with softening: at which a brittle bond of the same energy would break
  /// The share of the solid whose fields ask for more strength than its fracture energy allows. There it is
  /// brittle, and weaker than asked.
  double unsoftening_share = 0;
  bool crack_closure = false;
  double crushing = 0;  // a bond breaks when shortened by this many of its critical stretches; zero for never
  std::vector<std::uint32_t> bond_bits;  // plane b / 32 holds bit b % 32 for each node's bond b
  std::vector<std::uint16_t> family_size;
  std::int64_t bonds = 0;

  const std::uint32_t* bit_plane(std::size_t bond) const { return &bond_bits[bond / 32 * lattice.nodes()]; }
  bool has_bond(std::size_t node, std::size_t bond) const {
    return (bit_plane(bond)[node] >> bond % 32 & 1) != 0;
  }

  bool softens() const { return softening != Softening::brittle; }

  /// Whether a damaged bond's force depends on more than its present length.
  bool remembers() const { return softens() || crushing > 0; }

  /// The least change of length, either way, that damages the mean bond.
  double damaging_stretch() const {
    return critical_stretch.mean * (crushing > 0 ? std::min(1.0, crushing) : 1);
  }

  /// A node's critical stretch.
  double stretch_at(std::size_t node) const { return critical_stretch.mean * critical_stretch.factor(node); }

  /// That of a bond at its critical stretch.
  double most_force(const Bond& bond, std::size_t from, std::size_t to) const {
    if (softens())
      return bond.weight * (stiffness[from] * stretch_at(from) + stiffness[to] * stretch_at(to)) / 2;
    return bond.weight * (double{stiffness[from]} + stiffness[to]) / 2 * (stretch_at(from) + stretch_at(to)) /
           2;
  }

  /// Whether a node has bonds, and they can break.
  bool is_breakable(std::size_t node) const {
    return family_size[node] > 0 && stretch_at(node) < unbreakable_stretch / 2;
  }

  /// The critical stretch that breaks any bond that can break.
  double largest_stretch() const;

  /// The bonds that a crack as long and as wide as the horizon breaks.
  double bonds_across_a_horizon() const;

  /// The stress in Pa for a sum of nodal forces over a section of so many cells.
  double stress(double force, double section) const {
    return force * force_density * lattice.spacing / section;
  }
};

/// Throws std::invalid_argument for a lattice or a material that makes no sense.
void check(const Sample& sample);

/// Throws std::invalid_argument for a sample that cannot be tested.
Body make_body(const Sample& sample);

/// For each node, the share of its neighbours to which it has no bond: 1 in a pore, and about 0.4 on the face
/// of a notch or a pore.
std::vector<float> missing_bonds(const Body& body);

/// Calls `visit(first node, its neighbour, count)` for the nodes of line (y, z) whose `bond` ends inside.
template <class Visit>
void for_bonded_span(const Lattice& lattice, int y, int z, const Bond& bond, Visit visit) {
  const auto [dx, dy, dz] = bond.offset;
  const int first = dx < 0 ? -dx : 0;
  const int count = lattice.columns - (dx < 0 ? -dx : dx);
  if (count <= 0 || y + dy >= lattice.rows || z + dz < 0 || z + dz >= lattice.layers) return;
  visit(lattice.index(first, y, z), lattice.index(first + dx, y + dy, z + dz), count);
}

}  // namespace firn::model
