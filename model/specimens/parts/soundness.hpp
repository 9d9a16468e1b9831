#pragma once

#include "model/solver/body/rig.hpp"

// The ways in which a rig that a user has written cannot work. Each throws std::invalid_argument with the
// cause and the mend.
namespace firn::model {

/// Two holds that ask different things of a node along one axis.
void refuse_conflicting_holds(const Lattice& lattice, const std::vector<Hold>& holds);

/// Fixtures that the shape leaves on different pieces.
void refuse_separate_pieces(const Lattice& lattice, const Shape& shape, const Rig& rig);

/// A body that can slide or turn as a whole.
void refuse_drift(const Lattice& lattice, const std::vector<Hold>& holds);

/// Constant forces that would carry the body off; or, except in an impact, a drive that it can follow
/// unstrained.
void refuse_unopposed_loads(const Lattice& lattice, const std::vector<Hold>& holds, bool impact);

}  // namespace firn::model
