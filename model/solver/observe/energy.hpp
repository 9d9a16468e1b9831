#pragma once

#include "model/solver/engine/engine.hpp"

namespace firn::model {

/// What a body's bonds hold; see Solid::joules. It must not be frictional.
double elastic_energy(const Solid& body, const BodyState& state);

/// Each constant force times its nodes' displacements. The instrument of that name is quicker, but takes the
/// shares of a force for equal.
double constant_work(const Solid& body, const Rig& rig, const std::vector<double>& displacements);

}  // namespace firn::model
