#pragma once

#include <array>

namespace firn::model {

/// The share of the unit cell centred at `offset` that lies within `radius` of the origin: an area in
/// closed form in 2D; in 3D, that area integrated over z to rounding error.
double share_inside(int dimensions, std::array<int, 3> offset, double radius);

}  // namespace firn::model
