#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/solver/body/body.hpp"
#include "model/solver/body/rig.hpp"

namespace firn::model {

/// Marks the nodes of each piece that its bonds join to every fixture of the rig. Empty if there is no such
/// piece. `bond_bits` are laid out as the body's own. The nodes `left_out` join nothing, and a fixture that
/// has no others need not be reached.
std::vector<bool> load_path(const Body& body, const Rig& rig, std::span<const std::uint32_t> bond_bits,
                            const NodeSet& left_out = {});

/// Whether any material with these pores, by node, and these notches would have such a piece.
bool has_load_path(const Lattice& lattice, const std::vector<bool>& pores, const std::vector<Cut>& notches,
                   const Rig& rig);

}  // namespace firn::model
