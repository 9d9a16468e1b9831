#pragma once

#include "model/solver/engine/engine.hpp"

namespace firn::model {

/// What a body's bonds hold; see Solid::joules. It must not be frictional.
double elastic_energy(const Solid& body, const BodyState& state);

}  // namespace firn::model
