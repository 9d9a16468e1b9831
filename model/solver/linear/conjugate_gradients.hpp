#pragma once

#include <functional>

#include "model/solver/engine/operator.hpp"

namespace firn::model {

/// A solve has converged once the energy has all but stopped falling for `window` iterations.
struct Convergence {
  double energy = 0;  // x · K x at the start, roughly; zero for forces on a body at rest
  int window = 0;
  int most_iterations = 1000 * window;
  /// Or once only rounding is left. A long window needs this.
  bool ends_at_rounding = false;
  /// For a body of extreme contrast, whose energy falls by many decades and pauses on the way.
  bool thorough = false;
};

struct SolveReport {
  enum class End {
    converged,
    stopped,     // by the caller
    too_slow,    // still falling after the most iterations
    broke_down,  // K is not positive, or the numbers left the range of Real
  };
  End end = End::converged;
  int iterations = 0;
};

/// Moves `solution`, whose unbalanced forces times M⁻¹ are `residual`, to where they vanish. Asks `proceed`
/// before each use of the operator. `precondition`, if any, replaces a residual by a guess of its response.
template <class Real>
SolveReport conjugate_gradients(Operator<Real>& stiffness, Vector<Real>& solution, Vector<Real> residual,
                                const Convergence& convergence, const std::function<bool()>& proceed,
                                const std::function<void(Vector<Real>&)>& precondition = {});

/// Throws std::runtime_error, with the mend, for a solve that was too slow or broke down.
void require_sound(const SolveReport& report);

}  // namespace firn::model
