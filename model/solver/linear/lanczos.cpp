#include "model/solver/linear/lanczos.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>
#include <random>

namespace firn::model {
namespace {

// Estimates the largest eigenvalue of M⁻¹ K from below. The operator only sees vectors x with x · M x =
// size². Returns zero if `start` is zero, or the numbers leave the range of Real.
template <class Real>
double lanczos(Operator<Real>& stiffness, Vector<Real> start, double size, int steps) {
  // Under this share of the eigenvalue, a new direction is only rounding.
  constexpr double exhausted = 1e-4;
  Vector<Real> next = std::move(start), now(next.size()), before(next.size());
  Eigen::VectorXd diagonal(steps), beside(steps);
  double length = std::sqrt(stiffness.dot(next, next));
  if (!std::isfinite(length)) return 0;
  int step = 0;
  for (; step < steps && length > (step > 0 ? exhausted * size * diagonal[0] : 0); ++step) {
    std::swap(before, now);
    stiffness.combine(static_cast<Real>(size / length), next, 0, now);
    stiffness.constrain(now);
    stiffness.apply(now, next);
    diagonal[step] = -stiffness.dot(now, next) / (size * size);
    stiffness.combine(static_cast<Real>(diagonal[step]), now, 1, next);
    // The operator has a minus sign, so the vectors alternate in theirs.
    if (step > 0) stiffness.combine(static_cast<Real>(-beside[step - 1]), before, 1, next);
    length = std::sqrt(stiffness.dot(next, next));
    beside[step] = length / size;
  }
  if (step == 0 || !std::isfinite(length)) return 0;
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> tridiagonal;
  tridiagonal.computeFromTridiagonal(diagonal.head(step), beside.head(step - 1), Eigen::EigenvaluesOnly);
  return tridiagonal.eigenvalues()[step - 1];
}

// The stiffness of a body as it stands, from how its accelerations change when its nodes are nudged. Each
// use moves them by a rounding error. Keeps a reference to the operator.
template <class Real>
class TangentOperator final : public Operator<Real> {
 public:
  // No node is nudged further than `nudge`, in cells.
  TangentOperator(Stiffness<Real>& body, double nudge)
      : body_(body), accelerations_(body.size()), nudge_(nudge) {
    body_.read_accelerations(accelerations_);
  }

  const Vector<Real>& accelerations() const { return accelerations_; }

  void apply(const Vector<Real>& x, Vector<Real>& y) override {
    const auto scale = static_cast<Real>(nudge_ / body_.largest(x));
    body_.displace(scale, x);
    body_.read_accelerations(y);
    body_.displace(-scale, x);
    body_.combine(-1, accelerations_, 1, y);
    body_.combine(0, accelerations_, 1 / scale, y);
  }
  double dot(const Vector<Real>& x, const Vector<Real>& y) const override { return body_.dot(x, y); }
  void combine(Real a, const Vector<Real>& x, Real b, Vector<Real>& y) const override {
    body_.combine(a, x, b, y);
  }
  void constrain(Vector<Real>& x) const override { body_.constrain(x); }

 private:
  Stiffness<Real>& body_;
  Vector<Real> accelerations_;
  double nudge_;
};

template <class Real>
double largest_eigenvalue_of(Stiffness<Real>& stiffness) {
  using Weight = typename Stiffness<Real>::Weight;
  // In cells. Bonds are linear under it, and none has begun to soften.
  constexpr double farthest = 1e-6;
  Vector<Real> start(stiffness.size());
  std::ranges::fill(start.values(), Real{1});
  stiffness.weigh(Weight::mobility, start);
  const double most_mobility = stiffness.largest(start);
  // NOLINTNEXTLINE(cert-msc32-c,cert-msc51-cpp): a run must repeat to the bit
  std::minstd_rand random;
  for (Real& value : start.values())
    value = static_cast<Real>(2.0 * static_cast<double>(random()) / random.max() - 1);
  // Then every mode has about the same energy.
  stiffness.weigh(Weight::root_of_mobility, start);
  stiffness.keep_holds_still(start);
  // Step k has magnified a mode that lies a share γ above the rest by exp(4 k √γ) / 4. So these steps single
  // out one with a γ of 1.6 %.
  const auto steps = static_cast<int>(2 * std::log(4.0 * static_cast<double>(start.size())));
  const double eigenvalue = lanczos(stiffness, std::move(start), farthest / std::sqrt(most_mobility), steps);
  stiffness.set_displacements(Vector<Real>(stiffness.size()));
  return eigenvalue;
}

}  // namespace

double largest_eigenvalue(Engine& engine) {
  return std::visit([](auto* stiffness) { return largest_eigenvalue_of(*stiffness); }, engine.stiffness());
}

double eigenvalue_of_vibration(Engine& engine, const Solid& body) {
  constexpr int steps = 5;
  // Of the critical stretch: well over rounding, and still linear.
  constexpr double nudge = 0.1, most_stretch = 0.01;
  return std::visit(
      [&](auto* stiffness) {
        TangentOperator tangent(*stiffness, nudge * std::min(most_stretch, body.damaging_stretch()));
        return lanczos(tangent, tangent.accelerations(), 1, steps);
      },
      engine.stiffness());
}

}  // namespace firn::model
