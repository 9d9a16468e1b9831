#pragma once

#include <functional>
#include <span>
#include <vector>

namespace firn::model {

/// A stiffness K with its preconditioner M, both symmetric, on vectors whose layout is its own affair.
template <class Real>
class Operator {
 public:
  virtual ~Operator() = default;

  /// y ← −M⁻¹ K x
  virtual void apply(std::span<const Real> x, std::span<Real> y) = 0;
  /// x · M y
  virtual double dot(std::span<const Real> x, std::span<const Real> y) const = 0;
  /// y ← a x + b y
  virtual void combine(Real a, std::span<const Real> x, Real b, std::span<Real> y) const = 0;
  /// Takes from a vector whatever would move a constraint.
  virtual void constrain(std::span<Real>) const {}
};

/// A solve has converged once the energy has all but stopped falling for `window` iterations.
struct Convergence {
  double energy = 0;  // x · K x at the start, roughly
  int window = 0;
  /// Or once only rounding is left. A long window needs this.
  bool ends_at_rounding = false;
  /// For a body of extreme contrast, whose energy falls by many decades and pauses on the way.
  bool thorough = false;
};

/// That test, given how far the energy had fallen before each iteration and after the last.
bool has_settled(std::span<const double> fall, int window, double first_energy, bool thorough);

struct SolveReport {
  enum class End {
    converged,
    stopped,     // by the caller
    too_slow,    // still falling after a thousand windows
    broke_down,  // K is not positive, or the numbers left the range of Real
  };
  End end = End::converged;
  int iterations = 0;
};

/// Moves `solution`, whose unbalanced forces times M⁻¹ are `residual`, to where they vanish. Asks `proceed`
/// before each use of the operator.
template <class Real>
SolveReport conjugate_gradients(Operator<Real>& stiffness, std::vector<Real>& solution,
                                std::vector<Real> residual, const Convergence& convergence,
                                const std::function<bool()>& proceed);

/// Throws std::runtime_error, with the mend, for a solve that was too slow or broke down.
void require_sound(const SolveReport& report);

}  // namespace firn::model
