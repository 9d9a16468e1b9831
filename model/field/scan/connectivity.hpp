#pragma once

#include <array>
#include <functional>

#include "model/field/scan/solid.hpp"

namespace firn::field {

// For each axis, whether one piece of solid touches both faces across it. Voxels join through their faces
// only. `at_slice` hears how far the search is.
std::array<bool, 3> joined_faces(const Solid& solid, const std::function<void(int z)>& at_slice = {});

}  // namespace firn::field
