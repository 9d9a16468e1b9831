#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

/// Most of the library's use of Eigen, behind plain types so that Eigen is compiled once.
namespace firn::inference::detail {

/// A dense square matrix, zero at first.
class Matrix {
 public:
  Matrix() = default;
  explicit Matrix(std::size_t size) : size_(size), values_(size * size) {}
  std::size_t size() const { return size_; }
  double* data() { return values_.data(); }
  const double* data() const { return values_.data(); }
  double& operator()(std::size_t i, std::size_t j) { return values_[i + j * size_]; }
  double operator()(std::size_t i, std::size_t j) const { return values_[i + j * size_]; }

  /// Adds the symmetric 2 x 2 matrix [ii ij; ij jj] at rows and columns i and j.
  void add_pair(std::size_t i, std::size_t j, double ii, double ij, double jj) {
    (*this)(i, i) += ii;
    (*this)(i, j) += ij;
    (*this)(j, i) += ij;
    (*this)(j, j) += jj;
  }

 private:
  std::size_t size_ = 0;
  std::vector<double> values_;
};

struct Inverse {
  std::size_t rank = 0;  ///< Positive eigenvalues, once the diagonal is scaled to one.
  Matrix matrix;         ///< Empty unless the rank is full.
};

/// Inverts a symmetric matrix if it is safely positive definite.
Inverse invert(const Matrix& symmetric);

/// Inverts any finite symmetric matrix as if it were safely positive definite: its eigenvalues are taken
/// without their signs, and none as less than `least_share` of the largest.
Matrix invert_as_positive(const Matrix& symmetric, double least_share);

/// The matrix W for which W'W is the inverse of a covariance.
struct Whitening {
  Matrix matrix;
  double log_determinant = 0;  ///< Of the covariance.
};
Whitening whiten(const Matrix& covariance);

std::vector<double> multiply(const Matrix& matrix, std::span<const double> vector);

struct LeastSquares {
  std::size_t size = 0;  ///< Of the residual vector; at least the number of unknowns.
  /// Both write into zeroed storage. The Jacobian is stored by columns.
  std::function<void(std::span<const double> x, std::span<double> residuals)> residuals;
  std::function<void(std::span<const double> x, std::span<double> jacobian)> jacobian;
  double tolerance = 0;  ///< On the relative fall of the sum of squares.
};

struct Minimum {
  std::vector<double> x;
  double sum_of_squares = 0;
  bool converged = false;
};

/// Levenberg-Marquardt, for unknowns in which a step of one is large but not absurd (logarithms).
Minimum minimize(const LeastSquares& problem, const std::vector<double>& start);

/// A log-likelihood near one point.
struct Expansion {
  double log_likelihood = 0;
  std::vector<double> gradient;
  Matrix observed;  ///< The information.
  Matrix expected;  ///< Stands in for that where the likelihood is not concave; empty if it always is.
};

struct Peak {
  std::vector<double> x;
  double log_likelihood = 0;
  Matrix covariance;  ///< Empty unless it converged.
};

/// Newton's method, which halves a step that does not climb. It ends once the squared distance to the peak,
/// in standard errors, is under `tolerance`. A likelihood is no sum of squares, so `minimize` cannot do this.
Peak maximize(const std::function<Expansion(const std::vector<double>&)>& expand, std::vector<double> x,
              double tolerance);

}  // namespace firn::inference::detail
