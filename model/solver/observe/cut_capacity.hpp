#pragma once

#include <cstdint>
#include <span>

#include "model/solver/body/body.hpp"
#include "model/solver/engine/engine.hpp"
#include "model/solver/body/rig.hpp"

namespace firn::model {

/// A load that the body can never exceed: that of all intact bonds across some cut between its fixtures, each
/// at its breaking force and along the load. The cuts tried are contours of the displacement, which crowd
/// into an open crack. Infinite for a rig that holds by means, since its parts turn instead. `bond_bits` are
/// laid out as the body's own.
double cut_capacity(const Body& body, const Rig& rig, std::span<const std::uint32_t> bond_bits,
                    const Engine& engine, double drive);

}  // namespace firn::model
