#include "server/inference/detail/curve_bootstrap.hpp"

#include <cmath>

#include "common/activity.hpp"
#include "server/inference/detail/distributions.hpp"

namespace firn::inference::detail {
namespace {

// How far an unknown moves for a unit change in a point's mean.
double influence(const Curve& curve, const Curve::Responses& fitted, const Matrix& inverse,
                 std::size_t unknown, std::size_t point) {
  double sum = 0;
  for (std::size_t slot = 0; slot < fitted.slots; ++slot)
    sum += inverse(unknown, curve.unknowns().of_point(point)[slot]) * fitted.gradient(point)[slot];
  return curve.unknowns().points()[point].count * sum;
}

// Residuals, enlarged by what the fit has absorbed of them.
std::vector<LoneError> lone_errors(const Curve& curve, const Curve::Responses& fitted, const Matrix& inverse,
                                   double deviation) {
  std::vector<LoneError> errors(fitted.values.size());
  for (std::size_t p = 0; p < errors.size(); ++p) {
    double leverage = 0;
    for (std::size_t slot = 0; slot < fitted.slots; ++slot)
      leverage +=
          fitted.gradient(p)[slot] * influence(curve, fitted, inverse, curve.unknowns().of_point(p)[slot], p);
    // A point that the curve must pass through says nothing of its own error.
    errors[p] =
        leverage > 1 - 1e-6
            ? LoneError{deviation, 1}
            : LoneError{(curve.means()[p] - fitted.values[p]) / std::sqrt(1 - leverage), 1 - leverage};
  }
  return errors;
}

// From a limit of the law, such as a floor of zero, no refit would find its way back. The others' intervals
// would then be those of a simpler law. An offset has rules of its own for that.
std::vector<double> start_of_refits(const Curve& curve, const std::vector<double>& best,
                                    const Matrix& inverse, double deviation) {
  constexpr double error_at_a_limit = 10;
  for (std::size_t i = 0; i < best.size() && !curve.unknowns().law().has_offset(); ++i) {
    if (deviation * std::sqrt(inverse(i, i)) > error_at_a_limit) return curve.start(0);
  }
  return best;
}

}  // namespace

std::vector<Interval> bootstrap_curve(const Curve& curve, const std::vector<double>& best,
                                      const Matrix& inverse, double deviation, const FitOptions& options,
                                      Random random) {
  const Unknowns& unknowns = curve.unknowns();
  const Curve::Responses fitted = curve.responses(best);
  const Resampler resampler(curve.observations(), lone_errors(curve, fitted, inverse, deviation));
  const std::vector<double> start = start_of_refits(curve, best, inverse, deviation);
  std::vector<std::vector<double>> samples(best.size());
  for (int resample = 0; resample < options.resamples; ++resample) {
    report_headway("resampling", resample, options.resamples);
    // A refit that runs out of steps is heading for a limit. It stays: dropping it would hide that tail.
    const Minimum refit = curve.refit(resampler.draw(random), start);
    for (std::size_t i = 0; i < best.size(); ++i) samples[i].push_back(refit.x[i]);
  }

  const double tail = (1 - options.confidence) / 2;
  std::vector<Interval> intervals(best.size());
  std::vector<bool> unbounded(best.size());
  for (std::size_t i = 0; i < best.size(); ++i) {
    // Percentiles take the observed scatter for the true one. Student's t allows for its error.
    std::vector<double> weights(fitted.values.size());
    for (std::size_t p = 0; p < weights.size(); ++p) weights[p] = influence(curve, fitted, inverse, i, p);
    const double freedom = resampler.spread(weights).freedom;
    const double stretch = t_critical(options.confidence, freedom) / normal_critical(options.confidence);
    intervals[i] = {std::lerp(best[i], quantile(samples[i], tail), stretch),
                    std::lerp(best[i], quantile(samples[i], 1 - tail), stretch)};
    unbounded[i] = unknowns.is_offset(i) && unknowns.is_flat(i, intervals[i].upper);
  }
  for (std::size_t i = 0; i < best.size(); ++i) {
    if (unbounded[i] || unknowns.all_offsets(i, unbounded)) intervals[i].upper = HUGE_VAL;
  }
  return intervals;
}

}  // namespace firn::inference::detail
