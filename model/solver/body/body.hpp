#pragma once

#include <span>

#include "model/solver/body/lattice.hpp"
#include "model/solver/body/stencil.hpp"

namespace firn::model {

/// The rows from `first` up to `end`, of every layer.
struct Band {
  int first, end;
};

/// A band of which an engine need only keep some columns, since no bond in it has an end in another.
struct Strip : Band {
  std::vector<int> columns;  // rising
};

/// Which nodes are bonded before loading.
struct Body {
  Lattice lattice;
  Stencil stencil;
  std::vector<std::uint32_t> bond_bits;  // plane b / 32 holds bit b % 32 for each node's bond b
  std::vector<std::uint16_t> family_size;
  std::int64_t bonds = 0;
  std::vector<Strip> strips;  // from the bottom up; empty if an engine keeps every node

  const std::uint32_t* bit_plane(std::size_t bond) const { return &bond_bits[bond / 32 * lattice.nodes()]; }
  bool has_bond(std::size_t node, std::size_t bond) const {
    return (bit_plane(bond)[node] >> bond % 32 & 1) != 0;
  }

  std::size_t far_end(std::size_t node, std::size_t bond) const {
    const auto [x, y, z] = lattice.position(node);
    const auto [dx, dy, dz] = stencil.bonds[bond].offset;
    return lattice.index(x + dx, y + dy, z + dz);
  }

  /// The bonds that a crack as long and as wide as the horizon breaks.
  double bonds_across_a_horizon() const;
};

/// `solid` is positive at each node that is no pore. Any bond is missing with the probability `deletion`.
Body make_body(const Lattice& lattice, Stencil stencil, std::span<const float> solid, const Shape& shape,
               double deletion = 0, std::uint64_t seed = 0, int threads = 1);

/// For each node, the share of its neighbours to which it has no bond: 1 in a pore, and about 0.4 on the face
/// of a notch or a pore.
std::vector<float> missing_bonds(const Body& body);

/// Calls `visit(bond's index, first node, its neighbour, count)` for the nodes of each line along x whose
/// bond would end inside the lattice.
template <class Visit>
void for_each_span(const Body& body, Band band, Visit visit) {
  const Lattice& lattice = body.lattice;
  for (int z = 0; z < lattice.layers; ++z) {
    for (int y = band.first; y < band.end; ++y) {
      for (std::size_t b = 0; b < body.stencil.bonds.size(); ++b) {
        const auto [dx, dy, dz] = body.stencil.bonds[b].offset;
        const int first = dx < 0 ? -dx : 0, count = lattice.columns - (dx < 0 ? -dx : dx);
        if (count > 0 && y + dy < lattice.rows && z + dz >= 0 && z + dz < lattice.layers)
          visit(b, lattice.index(first, y, z), lattice.index(first + dx, y + dy, z + dz), count);
      }
    }
  }
}

template <class Visit>
void for_each_span(const Body& body, Visit visit) {
  for_each_span(body, {0, body.lattice.rows}, visit);
}

}  // namespace firn::model
