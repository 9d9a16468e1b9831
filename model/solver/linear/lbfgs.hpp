#pragma once

#include <any>

#include "model/solver/engine/engine.hpp"
#include "model/solver/linear/conjugate_gradients.hpp"
#include "model/solver/linear/window.hpp"

namespace cereal {
class BinaryInputArchive;
class BinaryOutputArchive;
}  // namespace cereal

namespace firn::model {

/// Finds a body's states of rest by L-BFGS, which goes down its energy and so finds stable ones, also beyond
/// a snap. It starts from the elastic compliance, and learns from its last few moves how damage has changed
/// that. No bond loses strength before the engine's next step. The nodes must have their lightest_inertia.
class Statics {
 public:
  Statics() = default;
  /// A preloaded body must be at its origin. Every later call must be for the same body and rig.
  Statics(Engine& engine, const Rig& rig, const Lattice& lattice);

  /// The next solve, which must be at this drive, starts from the engine's displacements.
  void start_here(Engine& engine, double drive);

  /// Finds the state at this drive that follows from the last one kept, to within an energy of
  /// `tolerance(load)`. Asks `proceed(load)`, which may throw, after each evaluation of the forces.
  SolveReport solve(Engine& engine, const Solid& body, const Rig& rig, double drive,
                    const std::function<double(double)>& tolerance,
                    const std::function<bool(double)>& proceed, const Focus& focus = {});
  /// The next solve starts from this state: on the line from the one before, or else from the origin.
  void keep(Engine& engine, bool in_line);

  void save(cereal::BinaryOutputArchive& archive) const;
  void load(cereal::BinaryInputArchive& archive);

 private:
  std::any memory_;  // in the engine's precision
};

}  // namespace firn::model
