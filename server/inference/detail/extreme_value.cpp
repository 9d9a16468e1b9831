#include "server/inference/detail/extreme_value.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

namespace firn::inference::detail {
namespace {

using std::numbers::egamma;
constexpr double gumbel_variance = std::numbers::pi * std::numbers::pi / 6;

// Without the constant sum of ln(factor).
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
  const Peak peak = maximize([&](const std::vector<double>& x) { return expand(sample, x); },
                             start(sample, unknowns), 1e-12);
  ExtremeFit fit{peak.x};
  if (peak.covariance.size() < unknowns) return fit;
  fit.covariance = peak.covariance;
  fit.log_likelihood = peak.log_likelihood;
  for (const Extreme& one : sample) fit.log_likelihood += one.censored ? 0 : std::log(one.factor);
  fit.converged = true;
  return fit;
}

}  // namespace firn::inference::detail
