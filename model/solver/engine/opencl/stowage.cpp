#include "model/solver/engine/opencl/stowage.hpp"

#include <utility>

namespace firn::model::opencl {
namespace {

// Steps that a device may take in one visit, each of which needs a slot. More than a millisecond of a large
// GPU's time would gain little.
int most_steps_ahead(const Lattice& lattice, const Stencil& stencil) {
  constexpr std::size_t most = 8, bonds_a_visit = 400'000'000;
  return static_cast<int>(
      std::clamp<std::size_t>(bonds_a_visit / (lattice.nodes() * stencil.bonds.size()), 1, most));
}

}  // namespace

Stowage::Stowage(const Lattice& lattice, const Stencil& stencil, std::size_t held_strands,
                 Precision precision)
    : family(stencil, lattice.dimensions) {
  const auto blocks = [](int rows) { return static_cast<Bytes>(rows + strand_nodes - 1) / strand_nodes; };
  const Bytes dimensions = lattice.dimensions, line = Bytes{1} * lattice.columns * lattice.layers;
  const Bytes real = precision == Precision::double_precision ? 8 : 4, four_reals = strand_nodes * real;
  const Bytes strands = blocks(lattice.rows) * line;
  // So that every plane starts a line of the cache.
  constexpr Bytes alignment = 128, strands_a_line = 8;
  const auto rounded = [](Bytes count, Bytes unit) { return (count + unit - 1) / unit * unit; };
  const Bytes sideways = stencil.reach * (dimensions == 3 ? lattice.columns + Bytes{1} : 1);
  const Bytes margin = rounded(blocks(stencil.reach) * line + sideways, strands_a_line);
  const Bytes pitch = rounded(strands, strands_a_line) + margin, plane = pitch * four_reals;
  const Bytes held = held_strands * dimensions * strand_nodes, held_size = held * real;

  const auto take = [&](Bytes bytes) { return std::exchange(size, size + rounded(bytes, alignment)); };
  take(dimensions * plane);
  layout.velocities = take(dimensions * plane);
  layout.limits = take(plane);
  layout.intact = take(family.words() * pitch * strand_nodes * sizeof(Count));
  layout.held_forces = take(held_size);
  take(margin * four_reals);
  layout.slot_size = std::exchange(size, 0);

  layout.columns = lattice.columns;
  layout.rows = lattice.rows;
  layout.layers = lattice.layers;
  layout.strands = static_cast<Count>(strands);
  layout.pitch = static_cast<Count>(pitch);
  layout.slots = most_steps_ahead(lattice, stencil) + 1;
  take(sizeof(Layout));
  layout.held_places = take(strands * sizeof(Count));
  layout.travels = take(held_size);
  layout.members = take(held * sizeof(Count));
  layout.segment_ends = take((held + 2) * sizeof(Count));
  take(margin * four_reals);
  layout.stiffness = take(plane);
  layout.half_stretch = take(plane);
  layout.mobility = take(plane);
  layout.first_slot = take(layout.slots * layout.slot_size);
  vector_size = rounded(strands * dimensions * four_reals, alignment);
  first_vector = take(most_vectors * vector_size);
}

std::array<int, 3> position_in_plane(const Lattice& lattice, std::size_t place) {
  const std::size_t strand = place / strand_nodes, line = strand / lattice.columns;
  return {static_cast<int>(strand % lattice.columns),
          static_cast<int>(line / lattice.layers * strand_nodes + place % strand_nodes),
          static_cast<int>(line % lattice.layers)};
}

}  // namespace firn::model::opencl
