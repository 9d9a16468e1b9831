#pragma once

#include <vector>

#include "model/solver/engine/engine.hpp"

namespace firn::model {

/// Whether the faces of a crack have slid along each other, or through each other, by more than a horizon.
/// They then meet nodes to which they never had a bond, so nothing keeps them apart. `damage` is by node.
bool faces_slid_too_far(const Body& body, const Engine& engine, const std::vector<float>& damage);

}  // namespace firn::model
