#pragma once

#include "model/solver/engine/engine.hpp"
#include "model/solver/linear/conjugate_gradients.hpp"

namespace firn::model {

enum class Solver {
  plain,
  thorough,   // for a body whose soft parts take nearly all the strain
  multigrid,  // for a large one without such parts; it soon gives up on one that the grids do not resemble
};

struct ElasticSolve {
  double drive = 0;  // so small that the body is linear
  Solver solver = Solver::plain;
  double preload = 0;    // or else, the share of the rig's constant forces that acts
  bool resumes = false;  // from the engine's displacements
};

/// Gives the engine the displacements of equilibrium. No bond changes.
/// Asks `proceed`, which may throw, before each evaluation of the forces.
SolveReport solve_elastically(Engine& engine, const Solid& body, const Rig& rig, const ElasticSolve& options,
                              const std::function<bool()>& proceed);

/// The machine's load as the body stands.
double present_load(Engine& engine, const Rig& rig);

/// A vector that is `drive` times the rig's guess, or zero without one, and obeys the holds.
template <class Real>
Vector<Real> starting_vector(const Stiffness<Real>& stiffness, const Lattice& lattice, const Rig& rig,
                             double drive) {
  Vector<Real> packed(stiffness.size());
  const std::span<Real> values = packed.values();
  for (std::size_t node = 0; rig.guess && node < lattice.nodes(); ++node) {
    const std::array<int, 3> at = lattice.position(node);
    for (int axis = 0; axis < lattice.dimensions; ++axis) {
      const std::size_t place = stiffness.index(at[0], at[1], at[2], axis);
      if (place != nowhere) values[place] = static_cast<Real>(drive * rig.guess(at, axis));
    }
  }
  stiffness.place_holds(drive, packed);
  return packed;
}

}  // namespace firn::model
