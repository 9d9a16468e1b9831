#include "model/field/detail/distortion.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "model/field/detail/numerics.hpp"
#include "model/field/detail/require.hpp"
#include "model/field/gaussian_field.hpp"

namespace firn::field::detail {
namespace {

constexpr int terms = 256;
constexpr int quadrature_nodes = 8192;
constexpr int table_steps = 4096;

// In normalised Hermite polynomials H_k the double integral is sum_k E[f H_k]^2 rho^k / variance.
// Returns these coefficients, from k = 1.
std::vector<double> variance_shares(const Transform& transform) {
  std::vector<double> phis(quadrature_nodes);
  std::vector<double> weights(quadrature_nodes);
  std::vector<double> values(quadrature_nodes);
  const double step = 2 * Transform::widest_phi / quadrature_nodes;
  for (int i = 0; i < quadrature_nodes; ++i) {
    phis[i] = (i + 0.5) * step - Transform::widest_phi;
    weights[i] = step * std::exp(-phis[i] * phis[i] / 2) / std::sqrt(2 * std::numbers::pi);
    values[i] = transform(phis[i]);
  }
  // The rule's own mean and variance keep the shares' sum under 1 for a marginal with steps.
  const double mean = std::inner_product(values.begin(), values.end(), weights.begin(), 0.0);
  double variance = 0;
  for (int i = 0; i < quadrature_nodes; ++i) {
    weights[i] *= values[i] - mean;
    variance += weights[i] * (values[i] - mean);
  }
  std::vector<double> shares;
  std::vector<double> previous(quadrature_nodes, 0.0);
  std::vector<double> hermite(quadrature_nodes, 1.0);
  double covered = 0;
  for (int k = 1; k <= terms && covered < 1 - 1e-12; ++k) {
    const double back = std::sqrt(k - 1.0);
    const double scale = 1 / std::sqrt(k);
    for (int i = 0; i < quadrature_nodes; ++i)
      previous[i] = (phis[i] * hermite[i] - back * previous[i]) * scale;
    hermite.swap(previous);
    const double coefficient = std::inner_product(hermite.begin(), hermite.end(), weights.begin(), 0.0);
    shares.push_back(coefficient * coefficient / variance);
    covered += shares.back();
  }
  return shares;
}

Function by_series(const Marginal& marginal) {
  const auto shares = variance_shares(Transform(marginal));
  const double rest = std::max(0.0, 1 - std::accumulate(shares.begin(), shares.end(), 0.0));
  return [=](double rho) {
    double sum = 0;
    for (auto k = shares.size(); k-- > 0;) sum = (sum + shares[k]) * rho;
    // Only steps leave a rest. Their shares fall as k^(-3/2), and this is the sum of such a tail.
    const double t = -(terms + 0.5) * std::log(rho);
    return sum + rest * (std::exp(-t) - std::sqrt(std::numbers::pi * t) * std::erfc(std::sqrt(t)));
  };
}

// The bivariate normal's orthant probability, by Owen's T.
Function by_threshold(double p) {
  const double threshold = normal_quantile(p);
  return [=](double rho) {
    return 1 - 2 * owens_t(threshold, std::sqrt((1 - rho) / (1 + rho))) / (p * (1 - p));
  };
}

}  // namespace

Distortion::Distortion(const Marginal& marginal) {
  const double cv = coefficient_of_variation(marginal);
  require(std::isfinite(cv),
          "the property has an infinite variance at the exponent {}, so it has no correlation; use a smaller "
          "alpha "
          "or cv, or correlation_of = \"gaussian-field\"",
          marginal.power);
  if (cv < 1e-6) return;
  const Function integral = marginal.family == MarginalFamily::two_phase
                                ? by_threshold(marginal.phase_fraction)
                                : by_series(marginal);
  gaussian_.assign(table_steps + 1, 0.0);
  property_.assign(table_steps + 1, 0.0);
  for (int i = 1; i < table_steps; ++i) {
    // The nodes crowd towards 1, where steps give the integral a square-root singularity.
    gaussian_[i] = std::sin(std::numbers::pi / 2 * i / table_steps);
    property_[i] = std::clamp(integral(gaussian_[i]), property_[i - 1], 1.0);
  }
  gaussian_.back() = property_.back() = 1;
}

double Distortion::to_property(double gaussian) const { return interpolate(gaussian_, property_, gaussian); }
double Distortion::to_gaussian(double property) const { return interpolate(property_, gaussian_, property); }

void require_reachable(double negative_share) {
  require(negative_share <= negligible_variance,
          "no Gaussian field gives the property this correlation with this marginal: it would need a "
          "spectrum with "
          "{:.2g} % of its variance negative; use a smaller alpha or cv, a rougher correlation (exponential, "
          "or a "
          "smaller matern_nu), or correlation_of = \"gaussian-field\"",
          100 * negative_share);
}

}  // namespace firn::field::detail
