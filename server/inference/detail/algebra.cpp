#include "server/inference/detail/algebra.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <numeric>
#include <unsupported/Eigen/LevenbergMarquardt>

namespace firn::inference::detail {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

Eigen::Map<const MatrixXd> view(const Matrix& matrix) {
  const auto size = static_cast<Index>(matrix.size());
  return {matrix.data(), size, size};
}

template <class Dense>
auto elements(Dense& dense) {
  return std::span(dense.data(), static_cast<std::size_t>(dense.size()));
}

// Works on the step from the start, because Eigen sizes its first trust region by the norm of x.
struct Functor : Eigen::DenseFunctor<double> {
  Functor(const LeastSquares& problem, const std::vector<double>& start)
      : DenseFunctor(static_cast<int>(start.size()), static_cast<int>(problem.size)),
        problem(problem),
        start(start) {}

  std::vector<double> position(const VectorXd& step) const {
    std::vector<double> x = start;
    for (std::size_t i = 0; i < x.size(); ++i) x[i] += step[static_cast<Index>(i)];
    return x;
  }

  int operator()(const VectorXd& step, VectorXd& residuals) const {
    residuals.setZero();
    problem.residuals(position(step), elements(residuals));
    // An overflow must read as a bad step, which NaN would not.
    if (!residuals.allFinite()) residuals.setConstant(1e150);
    return 0;
  }

  int df(const VectorXd& step, MatrixXd& jacobian) const {
    jacobian.setZero();
    problem.jacobian(position(step), elements(jacobian));
    return 0;
  }

  const LeastSquares& problem;
  const std::vector<double>& start;
};

// Of a symmetric matrix whose diagonal has been scaled to one.
struct Spectrum {
  explicit Spectrum(const Matrix& symmetric)
      : scale(view(symmetric).diagonal().cwiseAbs().cwiseMax(1e-300).cwiseSqrt().cwiseInverse()),
        solver(MatrixXd(scale.asDiagonal() * view(symmetric) * scale.asDiagonal())) {}

  Matrix inverse(const VectorXd& eigenvalues) const {
    const MatrixXd root =
        scale.asDiagonal() * solver.eigenvectors() * eigenvalues.cwiseSqrt().cwiseInverse().asDiagonal();
    Matrix matrix(static_cast<std::size_t>(root.rows()));
    Eigen::Map<MatrixXd>(matrix.data(), root.rows(), root.rows()) = root.lazyProduct(root.transpose());
    return matrix;
  }

  VectorXd scale;
  Eigen::SelfAdjointEigenSolver<MatrixXd> solver;
};

}  // namespace

Inverse invert(const Matrix& symmetric) {
  const auto matrix = view(symmetric);
  if (!matrix.allFinite() || (matrix.diagonal().array() <= 0).any()) return {};
  const Spectrum spectrum(symmetric);
  const VectorXd& values = spectrum.solver.eigenvalues();
  Inverse inverse;
  inverse.rank = (values.array() > 1e-12 * values.maxCoeff()).count();
  if (inverse.rank == symmetric.size()) inverse.matrix = spectrum.inverse(values);
  return inverse;
}

Matrix invert_as_positive(const Matrix& symmetric, double least_share) {
  const Spectrum spectrum(symmetric);
  const VectorXd sizes = spectrum.solver.eigenvalues().cwiseAbs();
  return spectrum.inverse(sizes.cwiseMax(least_share * sizes.maxCoeff()));
}

Whitening whiten(const Matrix& covariance) {
  const Eigen::LLT<MatrixXd> factors(view(covariance));
  Whitening whitening{Matrix(covariance.size()), 2 * factors.matrixLLT().diagonal().array().log().sum()};
  Eigen::Map<MatrixXd>(whitening.matrix.data(), factors.rows(), factors.rows()) =
      factors.matrixL().solve(MatrixXd::Identity(factors.rows(), factors.rows()));
  return whitening;
}

std::vector<double> multiply(const Matrix& matrix, std::span<const double> vector) {
  const auto size = static_cast<Index>(matrix.size());
  std::vector<double> product(matrix.size());
  Eigen::Map<VectorXd>(product.data(), size) =
      view(matrix).lazyProduct(Eigen::Map<const VectorXd>(vector.data(), size));
  return product;
}

Minimum minimize(const LeastSquares& problem, const std::vector<double>& start) {
  Functor functor(problem, start);
  Eigen::LevenbergMarquardt<Functor> solver(functor);
  solver.setExternalScaling(true);
  solver.diag() = VectorXd::Ones(functor.inputs());
  solver.setFactor(1);
  solver.setFtol(problem.tolerance);
  solver.setXtol(1e-12);
  VectorXd step = VectorXd::Zero(functor.inputs());
  const auto status = solver.minimize(step);
  const bool stopped = status == Eigen::LevenbergMarquardtSpace::TooManyFunctionEvaluation ||
                       status == Eigen::LevenbergMarquardtSpace::ImproperInputParameters;
  return {functor.position(step), solver.fnorm() * solver.fnorm(), !stopped && solver.fnorm() < 1e150};
}

Peak maximize(const std::function<Expansion(const std::vector<double>&)>& expand, std::vector<double> x,
              double tolerance) {
  constexpr int most_steps = 200, most_halvings = 40;
  Expansion at = expand(x);
  for (int steps = 0; steps < most_steps; ++steps) {
    Inverse inverse = invert(at.observed);
    const bool concave = inverse.rank == x.size();
    if (!concave && at.expected.size() > 0) inverse = invert(at.expected);
    if (inverse.rank < x.size()) break;
    const std::vector<double> step = multiply(inverse.matrix, at.gradient);
    const double distance = std::inner_product(step.begin(), step.end(), at.gradient.begin(), 0.0);
    if (concave && distance < tolerance) return {x, at.log_likelihood, inverse.matrix};
    for (int halvings = 0;; ++halvings) {
      if (halvings == most_halvings) return {x};
      std::vector<double> moved = x;
      for (std::size_t i = 0; i < x.size(); ++i) moved[i] += std::ldexp(step[i], -halvings);
      Expansion next = expand(moved);
      // Close to the maximum the gain is lost in rounding, and the full step is safe.
      if (next.log_likelihood > at.log_likelihood || distance < 1e-4) {
        x = std::move(moved);
        at = std::move(next);
        break;
      }
    }
  }
  return {x};
}

}  // namespace firn::inference::detail
