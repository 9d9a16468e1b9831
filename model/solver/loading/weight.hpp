#pragma once

#include "model/solver/body/rig.hpp"
#include "model/solver/material/solid.hpp"

namespace firn::model {

/// The rig with the body's weight as a constant force against y. The machine's drive then counts from where
/// that weight leaves the load point. Only the nodes that are `bearing` have any, unless that is empty. The
/// `gravity` is in m/s².
Rig with_weight(Rig rig, const Sample& sample, const Solid& body, const std::vector<bool>& bearing,
                double gravity, int threads);

}  // namespace firn::model
