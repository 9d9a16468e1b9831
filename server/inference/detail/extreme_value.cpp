#include "server/inference/detail/extreme_value.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace firn::inference::detail {
namespace {

using std::numbers::egamma;
constexpr double gumbel_variance = std::numbers::pi * std::numbers::pi / 6;

struct Expansion {
  double log_likelihood = 0;  // Without the constant sum of ln(factor).
  std::vector<double> gradient;
  Matrix observed;
  Matrix expected;
};

Expansion expand(std::span<const Extreme> sample, const std::vector<double>& x) {
  Expansion at{0, std::vector<double>(x.size()), Matrix(x.size()), Matrix(x.size())};
  std::vector<double> rate(x.size());
  std::ranges::transform(x, rate.begin(), [](double value) { return std::exp(value); });
  for (const auto& [value, log_rate, location, factor, censored] : sample) {
    const double k = factor * rate[log_rate];
    const double z = k * (value - x[location]);
    const double e = std::exp(z);
    // A censored value has only the chance of lying above, exp(-e).
    const double seen = censored ? 0 : 1;
    at.log_likelihood += seen * (x[log_rate] + z) - e;
    at.gradient[log_rate] += seen + z * (seen - e);
    at.gradient[location] -= k * (seen - e);
    at.observed.add_pair(log_rate, location, z * (z * e + e - seen), k * (seen - e - z * e), k * k * e);
    if (censored) continue;
    at.expected.add_pair(log_rate, location, gumbel_variance + (1 - egamma) * (1 - egamma), -k * (1 - egamma),
                         k * k);
  }
  return at;
}

// The method of moments, with each rate held low enough that no outlier swamps the likelihood.
std::vector<double> start(std::span<const Extreme> sample, std::size_t unknowns) {
  std::vector<double> x(unknowns), count(unknowns), squares(unknowns), largest(unknowns);
  for (const Extreme& one : sample) {
    x[one.location] += (one.value - x[one.location]) / ++count[one.location];
    ++count[one.log_rate];
  }
  for (const Extreme& one : sample) {
    const double residual = one.factor * (one.value - x[one.location]);
    squares[one.log_rate] += residual * residual;
    largest[one.log_rate] = std::max(largest[one.log_rate], residual);
  }
  for (const Extreme& one : sample) {
    const std::size_t i = one.log_rate;
    const double rate = std::min(std::sqrt(gumbel_variance * count[i] / squares[i]), 5 / largest[i]);
    x[i] = std::log(rate);
    x[one.location] += egamma / (rate * one.factor * count[one.location]);
  }
  return x;
}

}  // namespace

ExtremeFit fit_extremes(std::span<const Extreme> sample, std::size_t unknowns) {
  ExtremeFit fit{start(sample, unknowns)};
  Expansion at = expand(sample, fit.x);
  for (int iteration = 0; iteration < 200; ++iteration) {
    Inverse inverse = invert(at.observed);
    const bool concave = inverse.rank == unknowns;
    if (!concave) inverse = invert(at.expected);
    if (inverse.rank < unknowns) break;
    const std::vector<double> step = multiply(inverse.matrix, at.gradient);
    // The squared distance to the maximum, in standard errors.
    const double distance = std::inner_product(step.begin(), step.end(), at.gradient.begin(), 0.0);
    if (concave && distance < 1e-12) {
      fit.covariance = std::move(inverse.matrix);
      fit.log_likelihood = at.log_likelihood;
      for (const Extreme& one : sample) fit.log_likelihood += one.censored ? 0 : std::log(one.factor);
      fit.converged = true;
      break;
    }
    for (int halvings = 0;; ++halvings) {
      if (halvings == 40) return fit;
      std::vector<double> x = fit.x;
      for (std::size_t i = 0; i < unknowns; ++i) x[i] += std::ldexp(step[i], -halvings);
      Expansion next = expand(sample, x);
      // Close to the maximum the gain is lost in rounding, and the full step is safe.
      if (next.log_likelihood > at.log_likelihood || distance < 1e-4) {
        fit.x = std::move(x);
        at = std::move(next);
        break;
      }
    }
  }
  return fit;
}

}  // namespace firn::inference::detail
