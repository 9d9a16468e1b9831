#pragma once

#include <cstdint>
#include <vector>

#include "worker/solver/sample.hpp"
#include "worker/solver/stencil.hpp"

namespace firn::solver {

/// A sample's bonds before loading. Lengths are in cells; a bond's force is the mean `stiffness` of its
/// ends times its weight times its stretch, in units of `force_density`.
struct Body {
  Lattice lattice;
  Stencil stencil;
  int grip_rows = 0;
  bool clamped_grips = false;
  double force_density = 0;  // N/m³: micromodulus × cell volume
  std::vector<float> stiffness;
  Property critical_stretch;
  std::vector<std::uint32_t> bond_bits;  // plane b / 32 holds bit b % 32 for each node's bond b
  std::vector<std::uint16_t> family_size;
  std::int64_t bonds = 0;

  const std::uint32_t* bit_plane(std::size_t bond) const { return &bond_bits[bond / 32 * lattice.nodes()]; }
  bool has_bond(std::size_t node, std::size_t bond) const {
    return (bit_plane(bond)[node] >> bond % 32 & 1) != 0;
  }
  bool in_grip(int row) const { return row < grip_rows || row >= lattice.rows - grip_rows; }
  int gauge_rows() const { return lattice.rows - 2 * grip_rows; }

  /// The stress in Pa over the gross section for a sum of nodal forces.
  double stress(double force) const {
    return force * force_density * lattice.spacing / (static_cast<double>(lattice.columns) * lattice.layers);
  }
};

/// Throws std::invalid_argument for a sample that cannot be tested.
Body make_body(const Sample& sample);

/// Calls `visit(first node, its neighbour, count)` for the nodes of line (y, z) whose `bond` ends inside.
template <class Visit>
void for_bonded_span(const Lattice& lattice, int y, int z, const Bond& bond, Visit visit) {
  const auto [dx, dy, dz] = bond.offset;
  const int first = dx < 0 ? -dx : 0;
  const int count = lattice.columns - (dx < 0 ? -dx : dx);
  if (count <= 0 || y + dy >= lattice.rows || z + dz < 0 || z + dz >= lattice.layers) return;
  visit(lattice.index(first, y, z), lattice.index(first + dx, y + dy, z + dz), count);
}

}  // namespace firn::solver
