#pragma once

#include "model/specimens/parts/beam_theory.hpp"
#include "model/specimens/parts/faces.hpp"

namespace firn::model {

/// The named test that a custom specimen amounts to.
struct Likeness {
  enum class Kind { none, pulled_bar, pressed_block, pressed_disc, sheared_layer, beam };

  Kind kind = Kind::none;
  int length_axis = 1;  // along which its load runs from the drive to the supports
  int drive_axis = 1;
  Proportions beam{};  // in cells
  /// Some section has solid in several places, which may break one after the other.
  bool has_ligaments = true;

  /// Such as "a beam in bending"; empty for none.
  std::string words() const;
};

/// `drive` has the faces that the machine drives one way, with the one that sets stress and strain first.
Likeness likeness_of(const Lattice& lattice, const std::vector<bool>& solid, const Shape& shape,
                     const Rig& rig, const std::vector<const Face*>& drive, double horizon);

/// Of a specimen that its own weight loads: a beam, if it reaches far enough sideways from its `supports`.
Likeness likeness_under_weight(const Lattice& lattice, const std::vector<bool>& solid, const Shape& shape,
                               const NodeSet& supports);

/// Gives a rig the facts that this named test gives its own.
void suit_rig(const Likeness& likeness, const Lattice& lattice, const Shape& shape, double horizon, Rig& rig);

}  // namespace firn::model
