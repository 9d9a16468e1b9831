#pragma once

#include "model/field/correlation.hpp"
#include "model/field/detail/distortion.hpp"
#include "model/field/map.hpp"

namespace firn::field::detail {

inline constexpr double shortest_length = 0.05;  // pixels
// Under ten correlation lengths, a map holds too few independent patches.
inline constexpr double lengths_per_side = 10;

struct CorrelationFit {
  Correlation correlation{.lengths = {0, 0, 0}};  // in pixels; 0 along an axis without data
  // Means over all pairs of pixels. The first is the variance of the map's mean, and so the share of the
  // variance that subtracting that mean hides. Twice the second is the relative variance of its variance.
  double mean_correlation = 0;
  double mean_square_correlation = 0;
  double misfit = 0;  // root mean square, in ln(variogram)
};

// Lags grow geometrically, so that long ones cost little.
int next_lag(int lag);

// Sets the fit's two means, for a map of so many pixels.
void average_over_pairs(CorrelationFit& fit, const std::array<int, 3>& counts, const Distortion& distortion);

// Fits each family to the variograms along the axes and returns the best. `scores` has sample variance 1
// and NaN for a pore; `distortion` leads from the Gaussian field's correlation to that of the scores.
CorrelationFit fit_correlation(const Map& scores, const Distortion& distortion);

}  // namespace firn::field::detail
