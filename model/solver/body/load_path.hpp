#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/solver/body/body.hpp"
#include "model/solver/body/rig.hpp"

namespace firn::model {

/// For each node, one node that stands for its piece. The arguments are as for load_path.
std::vector<std::uint32_t> pieces_of(const Body& body, std::span<const std::uint32_t> bond_bits,
                                     const std::vector<bool>& left_out);

/// Marks the nodes of each piece that its bonds join to every fixture of the rig. Empty if there is no such
/// piece. `bond_bits` are laid out as the body's own. The nodes `left_out` join nothing, and a fixture that
/// has no others need not be reached.
std::vector<bool> load_path(const Body& body, const Rig& rig, std::span<const std::uint32_t> bond_bits,
                            const NodeSet& left_out = {});

/// A body with these pores, by node, and with bonds only between cells that share a face. No bond crosses a
/// pore, so those join all that longer ones would.
Body skeleton_of(const Lattice& lattice, const std::vector<bool>& pores, const Shape& shape);

}  // namespace firn::model
