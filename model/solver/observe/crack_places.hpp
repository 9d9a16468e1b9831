#pragma once

#include <map>

#include "model/solver/engine/engine.hpp"

namespace firn::model {

/// The share of a crack in each phase and interface, by Link::place. Each bond of the crack's `nodes` counts
/// where it is weakest, by the share of its strength that it has lost. Without the series rule, it counts
/// half at each end. The body must have phases.
std::map<int, double> crack_places(const Solid& body, const BodyState& state, const NodeSet& nodes);

}  // namespace firn::model
