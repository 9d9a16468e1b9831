#pragma once

#include <vector>

#include "model/field/correlation.hpp"
#include "model/field/marginal.hpp"

namespace firn::field::detail {

// The distribution of the wave number |k|, in inverse correlation lengths.
struct RadialSpectrum {
  std::vector<double> log_wave_numbers;
  std::vector<double> cdf;
};

// Of the Gaussian field that gives `property` the correlation. With c that field's correlation,
// P(|k| < q) is the integral over x > 0 of c(x / q) J_1(x) in 2D, of c(x / q) (2 / pi) (sin x / x - cos x) in
// 3D. Throws std::invalid_argument where this decreases, as then no such field exists.
RadialSpectrum radial_spectrum(const Correlation& correlation, const Marginal& property, int dimensions);

}  // namespace firn::field::detail
