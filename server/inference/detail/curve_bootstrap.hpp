#pragma once

#include <vector>

#include "server/inference/detail/curve.hpp"

namespace firn::inference::detail {

/// Bootstrap intervals for a curve's unknowns, in their own coordinates. The upper end is
/// infinite where too many resamples show no fall of strength.
///
/// `best` is the fit, `inverse` its inverse_normal, and `deviation` the pooled residual deviation.
std::vector<Interval> bootstrap_curve(const Curve& curve, const std::vector<double>& best,
                                      const Matrix& inverse, double deviation, const FitOptions& options,
                                      Random random);

}  // namespace firn::inference::detail
