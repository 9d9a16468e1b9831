#pragma once

#include "model/solver/body/rig.hpp"
#include "model/specimens/parts/faces.hpp"

namespace firn::model {

/// A face that the machine drives, and the rig's holds for that.
struct Driven {
  const Face* face;
  std::vector<std::size_t> holds;
};

/// Gives a custom specimen's rig its section, its gauge length and the travel of each hold. Returns the faces
/// that move the way of the one that sets the gauge length, and that one first. Throws std::invalid_argument
/// if there are none.
std::vector<const Face*> scale_drive(const Lattice& lattice, const std::vector<bool>& solid,
                                     const std::vector<Driven>& driven, Rig& rig);

}  // namespace firn::model
