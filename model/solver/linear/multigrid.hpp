#pragma once

#include "model/solver/linear/coarse_grids.hpp"
#include "model/solver/engine/simd/slab_operator.hpp"

namespace firn::model {

/// Guesses the displacements that forces cause: each node's own answer, plus that of the CoarseGrids. The
/// nodes must have about their lightest_inertia. Keeps a reference to the operator.
template <class Real>
class Multigrid {
 public:
  Multigrid(SlabOperator<Real>& body, const Slab<Real>& slab, const Rig& rig);

  /// Replaces forces by that guess, which may move the holds.
  void respond(std::span<Real> values);

  /// Does what conjugate_gradients does, with this guess as the preconditioner, in a number of iterations
  /// that hardly grows with the body. `energy` is x · K x at the start, roughly. It soon gives up as too slow
  /// on a body that the grids do not resemble.
  SolveReport solve(std::vector<Real>& solution, std::vector<Real> residual, double energy,
                    const std::function<bool()>& proceed);

 private:
  SlabOperator<Real>& body_;
  CoarseGrids<Real> coarse_;
};

}  // namespace firn::model
