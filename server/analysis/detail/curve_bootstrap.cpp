#include "server/analysis/detail/curve_bootstrap.hpp"

#include <cmath>

#include "common/activity.hpp"
#include "server/analysis/detail/distributions.hpp"

namespace firn::analysis::detail {
namespace {

// How far an unknown moves for a unit change in each point's mean.
std::vector<double> influence(const Curve& curve, const std::vector<Curve::Response>& fitted,
                              const Matrix& inverse, std::size_t unknown) {
  std::vector<double> weights(fitted.size());
  for (std::size_t p = 0; p < fitted.size(); ++p) {
    const Curve::Point& point = curve.points()[p];
    weights[p] = point.count * (inverse(unknown, point.amplitude) * fitted[p].by_amplitude +
                                inverse(unknown, point.offset) * fitted[p].by_offset);
  }
  return weights;
}

// Residuals, enlarged by what the fit has absorbed of them.
std::vector<LoneError> lone_errors(const Curve& curve, const std::vector<Curve::Response>& fitted,
                                   const Matrix& inverse, double deviation) {
  std::vector<LoneError> errors(fitted.size());
  for (std::size_t p = 0; p < fitted.size(); ++p) {
    const Curve::Point& point = curve.points()[p];
    const auto [value, a, b] = fitted[p];
    const double leverage = point.count * (a * a * inverse(point.amplitude, point.amplitude) +
                                           2 * a * b * inverse(point.amplitude, point.offset) +
                                           b * b * inverse(point.offset, point.offset));
    // A point that the curve must pass through says nothing of its own error.
    errors[p] = leverage > 1 - 1e-6
                    ? LoneError{deviation, 1}
                    : LoneError{(curve.means()[p] - value) / std::sqrt(1 - leverage), 1 - leverage};
  }
  return errors;
}

}  // namespace

std::vector<Interval> bootstrap_curve(const Curve& curve, const std::vector<double>& best,
                                      const Matrix& inverse, double deviation, const FitOptions& options,
                                      Random random) {
  const std::vector<Curve::Response> fitted = curve.responses(best);
  const Resampler resampler(curve.observations(), lone_errors(curve, fitted, inverse, deviation));
  std::vector<std::vector<double>> samples(best.size());
  for (int resample = 0; resample < options.resamples; ++resample) {
    report_headway("resampling", resample, options.resamples);
    // A refit that runs out of steps is heading for a limit. It stays: dropping it would hide that tail.
    const Minimum refit = curve.refit(resampler.draw(random), best);
    for (std::size_t i = 0; i < best.size(); ++i) samples[i].push_back(refit.x[i]);
  }

  const double tail = (1 - options.confidence) / 2;
  std::vector<Interval> intervals(best.size());
  std::vector<bool> unbounded(best.size());
  for (std::size_t i = 0; i < best.size(); ++i) {
    // Percentiles take the observed scatter for the true one. Student's t allows for its error.
    const double freedom = resampler.spread(influence(curve, fitted, inverse, i)).freedom;
    const double stretch = t_critical(options.confidence, freedom) / normal_critical(options.confidence);
    intervals[i] = {std::lerp(best[i], quantile(samples[i], tail), stretch),
                    std::lerp(best[i], quantile(samples[i], 1 - tail), stretch)};
    unbounded[i] = !curve.is_amplitude(i) && curve.is_flat(i, intervals[i].upper);
  }
  for (std::size_t i = 0; i < best.size(); ++i) {
    if (curve.is_amplitude(i) ? curve.all_offsets(i, unbounded) : unbounded[i]) intervals[i].upper = HUGE_VAL;
  }
  return intervals;
}

}  // namespace firn::analysis::detail
