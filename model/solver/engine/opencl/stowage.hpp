#pragma once

#include "model/solver/engine/opencl/family.hpp"
#include "model/solver/engine/opencl/kernels/orders.h"

namespace firn::model::opencl {

/// As many as the solvers of linear/ have at once.
inline constexpr int most_vectors = 6;

/// A node's place in a plane, counted in nodes, and the other way round.
inline std::size_t place_in_plane(const Lattice& lattice, int x, int y, int z) {
  const std::size_t block = y / strand_nodes;
  return ((block * lattice.layers + z) * lattice.columns + x) * strand_nodes + y % strand_nodes;
}
std::array<int, 3> position_in_plane(const Lattice& lattice, std::size_t place);

/// Where all that a sample needs lies in its berth. Keeps a reference to the stencil.
struct Stowage {
  /// For a rig whose holds are on at most so many strands.
  Stowage(const Lattice& lattice, const Stencil& stencil, std::size_t held_strands, Precision precision);

  Bytes slot(int number) const { return layout.first_slot + number % layout.slots * layout.slot_size; }

  Family family;
  Layout layout{};
  Bytes first_vector = 0, vector_size = 0;
  Bytes size = 0;
};

}  // namespace firn::model::opencl
