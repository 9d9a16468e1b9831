#include "model/field/detail/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>

#include "model/field/detail/distortion.hpp"
#include "model/field/detail/numerics.hpp"

namespace firn::field::detail {
namespace {

// x, h and q share one logarithmic step, which turns the integrals into one sliding sum.
constexpr double log_step = 1.0 / 400;
constexpr double log_first_x = -8;
constexpr int x_count = 5400;  // up to x = 245
constexpr double log_last_q = 12;
constexpr int q_stride = 8;
constexpr int q_count = 900;  // down to q = 0.0025

// The oscillating kernel is faded out over this x, flatly enough to leave the result alone.
constexpr double fade = 100;

std::vector<double> quadrature_weights(int dimensions) {
  std::vector<double> weights(x_count);
  for (int i = 0; i < x_count; ++i) {
    const double x = std::exp(log_first_x + i * log_step);
    const double kernel =
        dimensions == 2 ? bessel_j1(x) : 2 / std::numbers::pi * (std::sin(x) / x - std::cos(x));
    weights[i] = kernel * std::exp(-std::pow(x / fade, 4)) * x * log_step;
  }
  return weights;
}

}  // namespace

RadialSpectrum radial_spectrum(const Correlation& correlation, const Marginal& property, int dimensions) {
  const Distortion distortion(property);
  std::vector<double> values(x_count + q_stride * q_count);
  for (int i = 0; i < std::ssize(values); ++i) {
    const double h = std::exp(log_first_x - log_last_q + i * log_step);
    values[i] = distortion.to_gaussian(correlation_at(correlation, h));
  }
  const auto weights = quadrature_weights(dimensions);
  RadialSpectrum spectrum;
  double highest = 0;
  double previous = 0;
  double negative = 0;
  for (int shift = q_stride * q_count; shift >= 0; shift -= q_stride) {
    const double cdf = std::inner_product(weights.begin(), weights.end(), values.begin() + shift, 0.0);
    negative += std::max(0.0, previous - cdf);
    previous = cdf;
    highest = std::max(highest, cdf);
    spectrum.log_wave_numbers.push_back(log_last_q - shift * log_step);
    spectrum.cdf.push_back(highest);
  }
  require_reachable(negative);
  return spectrum;
}

}  // namespace firn::field::detail
