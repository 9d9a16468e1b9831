#pragma once

#include "model/solver/engine/engine.hpp"

namespace firn::model {

/// Of mobility × stiffness, from just below, for a body that is unloaded and stays so. Zero if unknown.
double largest_eigenvalue(Engine& engine);

/// The same for the body as it stands, among the modes that have much of its present acceleration. It moves
/// the nodes by a rounding error.
double eigenvalue_of_vibration(Engine& engine, const Solid& body);

}  // namespace firn::model
