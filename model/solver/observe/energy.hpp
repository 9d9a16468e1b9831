#pragma once

#include "model/solver/engine/engine.hpp"

namespace firn::model {

/// Each is counted by itself, so their balance is a check. See Solid::joules for the unit.
struct Energies {
  double work = 0;  // of the machine, and of any constant forces
  /// Of the bonds and the motion, and what their damage has taken. A frictional body has neither.
  std::optional<double> stored, dissipated;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(work, stored, dissipated);
  }
};

/// Adds up the last two, bond by bond.
Energies energies_of(const Solid& body, const Engine& engine);

}  // namespace firn::model
