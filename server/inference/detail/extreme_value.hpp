#pragma once

#include <span>
#include <vector>

#include "server/inference/detail/algebra.hpp"

namespace firn::inference::detail {

/// A value from Gumbel's distribution of minima, P(below v) = 1 - exp(-exp(k (v - location))).
/// The logarithm of a Weibull strength is one, with k its shape.
struct Extreme {
  double value = 0;
  std::size_t log_rate = 0;  ///< Places among the unknowns: k = factor * exp(x[log_rate]).
  std::size_t location = 1;
  double factor = 1;
  bool censored = false;  ///< The true value lies above.
};

struct ExtremeFit {
  std::vector<double> x;
  Matrix covariance;  ///< The inverse of the observed information.
  double log_likelihood = 0;
  bool converged = false;
};

/// Maximum likelihood by Newton's method. Every unknown must be used, in one role only.
ExtremeFit fit_extremes(std::span<const Extreme> sample, std::size_t unknowns);

}  // namespace firn::inference::detail
