#pragma once

#include "model/solver/body/box.hpp"

namespace firn::model {

/// A band along x or y, from side to side, with most of this damage and room for it to grow. It is the
/// `present` one while that still does. Empty without damage, or if the band would take much of the body.
Box box_around_crack(const Body& body, const std::vector<float>& damage, const Box& present);

}  // namespace firn::model
