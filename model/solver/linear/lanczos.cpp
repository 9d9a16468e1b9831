#include "model/solver/linear/lanczos.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>

namespace firn::model {

int steps_to_single_out(std::size_t modes) {
  // Step k has magnified a mode that lies a share γ above the rest by exp(4 k √γ) / 4, so this is for a γ of
  // 1.6 %.
  return static_cast<int>(2 * std::log(4.0 * static_cast<double>(modes)));
}

template <class Real>
double largest_eigenvalue(Operator<Real>& stiffness, std::vector<Real> start, double size, int steps) {
  // Under this share of the eigenvalue, a new direction is only rounding.
  constexpr double exhausted = 1e-4;
  std::vector<Real> next = std::move(start), now(next.size()), before(next.size());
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

template double largest_eigenvalue(Operator<float>&, std::vector<float>, double, int);
template double largest_eigenvalue(Operator<double>&, std::vector<double>, double, int);

}  // namespace firn::model
