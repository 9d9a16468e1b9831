#pragma once

#include <limits>
#include <span>

namespace firn::inference {

/// Stands for any figure that the data do not give. Test for it with std::isnan.
inline constexpr double not_available = std::numeric_limits<double>::quiet_NaN();

/// An end is infinite where the data set no bound.
struct Interval {
  double lower = not_available;
  double upper = not_available;

  bool contains(double value) const { return lower <= value && value <= upper; }
};

/// Each summary is `not_available` for too few values, or if a value is NaN.
double mean(std::span<const double> values);

/// With n - 1 in the denominator.
double sample_deviation(std::span<const double> values);

double median(std::span<const double> values);

/// Interpolates linearly between order statistics, as NumPy and R do by default.
/// Throws std::invalid_argument unless `share` is in [0, 1].
double quantile(std::span<const double> values, double share);

}  // namespace firn::inference
