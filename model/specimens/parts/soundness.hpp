#pragma once

#include "model/solver/body/rig.hpp"

// The ways in which a rig that a user has written cannot work. Each throws std::invalid_argument with the
// cause and the mend.
namespace firn::model {

/// Two holds that ask different things of a node along one axis.
void refuse_conflicting_holds(const Lattice& lattice, const std::vector<Hold>& holds);

/// What a shape leaves of a block.
struct Pieces {
  bool join_the_fixtures = true;
  bool some_are_loose = false;  // no fixture touches them, and they are larger than a chip of a horizon
};
Pieces pieces_of(const Lattice& lattice, const Shape& shape, const Rig& rig, double horizon);

/// Fixtures on different pieces; or in an impact, a piece that is waiting to be hit.
void refuse_separate_pieces(const Pieces& pieces, bool impact);

/// A body that can slide or turn as a whole.
void refuse_drift(const Lattice& lattice, const std::vector<Hold>& holds);

/// Constant forces that would carry the body off; or, except in an impact, a drive that it can follow
/// unstrained.
void refuse_unopposed_loads(const Lattice& lattice, const std::vector<Hold>& holds, bool impact);

}  // namespace firn::model
