#include "model/field/scan/window_statistics.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "model/field/detail/correlation_fit.hpp"
#include "model/field/detail/marginal_fit.hpp"
#include "model/field/detail/numerics.hpp"
#include "model/field/scan/window_lines.hpp"

namespace firn::field {
namespace {

using AxisLines = std::array<WindowLines, 3>;  // without windows along z in a single slice

// Of the variance. A scan that hides more is too small, and the correction would run away.
constexpr double most_hidden = 0.12;
constexpr double widest_misfit = 0.05;
// The field has no holes, and a hole would be where it breaks.
constexpr double most_empty = 1e-3;
// Of the scatter between the parts of a scan to what the field explains. Chance gives up to about 1.5.
constexpr double trend_ratio = 2;
constexpr int curve_points = 60;

// Either all of the scan, or all but one part.
WindowSums sums_of(const WindowLines& lines, std::optional<std::size_t> left_out) {
  return left_out ? lines.whole.without(lines.parts[*left_out]) : lines.whole;
}

double deviation_of(const AxisLines& axes, std::optional<std::size_t> left_out = {}) {
  double variance = 0, count = 0;
  for (const WindowLines& lines : axes) {
    if (lines.parts.empty()) continue;
    const WindowSums sums = sums_of(lines, left_out);
    if (sums.count == 0) continue;
    variance += sums.count * sums.variance();
    count += sums.count;
  }
  return count > 0 ? std::sqrt(variance / count) : 0;
}

// The jackknife's standard error of `value(left_out)`.
template <class Value>
double error_of(const WindowLines& lines, Value value) {
  std::vector<double> values;
  double sum = 0, squares = 0;
  for (std::size_t part = 0; part < lines.parts.size(); ++part) {
    if (lines.parts[part].count > 0) sum += values.emplace_back(value(part));
  }
  const auto count = static_cast<double>(values.size());
  for (const double one : values) squares += std::pow(one - sum / count, 2);
  return std::sqrt(squares * (count - 1) / count);
}

// Fits the correlation itself, and not the variogram's logarithm as for a map. A window smooths the density
// at short lags, and it is the area under the curve that decides the scatter of large samples.
class LengthFit {
 public:
  LengthFit(CorrelationFamily family, const AxisLines& axes, const Voxels& places,
            const detail::Distortion& distortion)
      : axes_(axes), longest_(2.0 * std::ranges::max(places)), distortion_(distortion) {
    fit_.correlation.family = family;
    for (int iteration = 0; iteration < 30; ++iteration) {
      double squares = 0;
      for (int axis = 0; axis < 3; ++axis) {
        if (!has_length(axis)) continue;
        const std::vector<CurvePoint> points = measured(axis);
        squares += cost(points, fit_.correlation.lengths[axis] = length_for(points));
      }
      // Hiding variance flattens the measured curve, which must not pass for a better fit.
      fit_.misfit = std::sqrt(squares) / (1 - hidden_);
      detail::average_over_pairs(fit_, places, distortion);
      const double before = std::exchange(hidden_, std::min(most_hidden, fit_.mean_correlation));
      if (std::abs(hidden_ - before) < 1e-3) break;
    }
  }

  const detail::CorrelationFit& fit() const { return fit_; }
  // The share of the variance that subtracting the scan's own mean hides.
  double hidden() const { return hidden_; }
  bool has_length(int axis) const { return !axes_[axis].lags.empty() && axes_[axis].whole.variance() > 0; }

  std::vector<CurvePoint> measured(int axis, std::optional<std::size_t> left_out = {}) const {
    const WindowSums sums = sums_of(axes_[axis], left_out);
    std::vector<CurvePoint> points;
    for (std::size_t lag = 0; lag < sums.pairs.size(); ++lag) {
      if (sums.pairs[lag] > 0 && sums.variance() > 0)
        points.push_back(
            {1.0 * axes_[axis].lags[lag], 1 - (1 - hidden_) * sums.variogram(lag) / sums.variance()});
    }
    return points;
  }

  double fitted(double lag, double length) const {
    return distortion_.to_property(correlation_at(fit_.correlation, lag / length));
  }

  double length_for(const std::vector<CurvePoint>& points) const {
    // The cost is flat far from its least, so a coarse search comes first.
    constexpr double step = 1.5;
    double near = detail::shortest_length;
    for (int i = 1; detail::shortest_length * std::pow(step, i) < longest_; ++i) {
      const double length = detail::shortest_length * std::pow(step, i);
      if (cost(points, length) < cost(points, near)) near = length;
    }
    return detail::find_minimum([&](double length) { return cost(points, length); }, near / step,
                                near * step);
  }

 private:
  // The mean square over the distances.
  double cost(const std::vector<CurvePoint>& points, double length) const {
    double sum = 0, last = 0;
    for (const auto& [lag, correlation] : points)
      sum += (lag - std::exchange(last, lag)) * std::pow(correlation - fitted(lag, length), 2);
    return last > 0 ? sum / last : 0;
  }

  const AxisLines& axes_;
  double longest_;
  const detail::Distortion& distortion_;
  detail::CorrelationFit fit_;
  double hidden_ = 0;
};

// A small window has few densities, a voxel's share apart. Those steps are no misfit of a smooth marginal.
void smooth_steps(std::vector<float>& sorted, double step) {
  for (auto first = sorted.begin(); first != sorted.end();) {
    const std::span equal(first, std::upper_bound(first, sorted.end(), *first));
    for (std::size_t i = 0; i < equal.size(); ++i)
      equal[i] += static_cast<float>(
          step * ((static_cast<double>(i) + 0.5) / static_cast<double>(equal.size()) - 0.5));
    first += std::ssize(equal);
  }
  // Rounding may have swapped neighbours.
  std::ranges::sort(sorted);
}

Marginal fit_marginal(const AxisLines& axes, double mean, double deviation, WindowStatistics& result) {
  std::vector<float> sorted;
  for (const WindowLines& lines : axes)
    sorted.insert(sorted.end(), lines.densities.begin(), lines.densities.end());
  std::ranges::sort(sorted);
  result.empty_share =
      static_cast<double>(std::ranges::count(sorted, 0.0F)) / static_cast<double>(sorted.size());
  smooth_steps(sorted, 1.0 / result.window[0] / result.window[1] / result.window[2]);
  const double alpha = alpha_from_cv(deviation / mean);
  const detail::MarginalFit fit =
      detail::nearest_marginal(sorted, {mean, deviation}, {std::log(mean) - alpha * alpha / 2, alpha});
  result.field.marginal = fit.family;
  result.misfit = fit.distance;
  // A wider field is all holes, and its marginal could be refused.
  constexpr double widest_cv = 3;
  Marginal marginal{.family = fit.family, .cv = std::min(widest_cv, deviation / mean)};
  const Transform transform(marginal);
  // Even steps of the Gaussian value reach the tails, where samples break.
  constexpr double reach = 3;
  for (int i = 0; i <= curve_points; ++i) {
    const double phi = reach * (2.0 * i / curve_points - 1), share = detail::normal_cdf(phi);
    result.distribution.fitted.push_back({mean * transform(phi), share});
    const auto rank = static_cast<std::size_t>(share * static_cast<double>(sorted.size()));
    if (i % 3 == 0) result.distribution.measured.push_back({sorted[rank], share});
  }
  return marginal;
}

void describe_axis(const LengthFit& fit, const WindowLines& lines, int axis, double voxel,
                   WindowStatistics& result) {
  const double length = fit.fit().correlation.lengths[axis];
  const double error = length * error_of(lines, [&](std::size_t part) {
                         return std::log(fit.length_for(fit.measured(axis, part)));
                       });
  result.field.lengths[axis] = {length * voxel, error * voxel};
  CurvePair& curves = result.correlations[axis];
  for (const auto& [lag, correlation] : fit.measured(axis))
    curves.measured.push_back({lag * voxel, correlation});
  for (int i = 0; i <= curve_points; ++i) {
    const double lag = 1.0 * lines.lags.back() * i / curve_points;
    curves.fitted.push_back({lag * voxel, fit.fitted(lag, length)});
  }
}

// The geometric mean over the axes.
Measured mean_length(const LengthFit& fit, const AxisLines& axes, const std::array<double, 3>& voxel) {
  const auto log_mean = [&](std::optional<std::size_t> left_out) {
    double sum = 0, count = 0;
    for (int axis = 0; axis < 3; ++axis) {
      if (!fit.has_length(axis)) continue;
      sum += std::log(voxel[axis] * (left_out ? fit.length_for(fit.measured(axis, left_out))
                                              : fit.fit().correlation.lengths[axis]));
      ++count;
    }
    return count > 0 ? sum / count : -HUGE_VAL;
  };
  const double length = std::exp(log_mean({}));
  return {length, length > 0 ? length * error_of(axes[0], log_mean) : 0};
}

}  // namespace

WindowStatistics measure_window(const Solid& solid, const Voxels& window,
                                const std::array<double, 3>& voxel) {
  const Voxels& counts = solid.counts();
  const int dimensions = dimensions_of(counts);
  const double mean = solid.share();
  WindowStatistics result{.window = window, .field = {.porosity = 1 - mean, .mean = {mean}}};
  AxisLines axes;
  Voxels places{1, 1, 1};
  for (int axis = 0; axis < dimensions; ++axis) {
    axes[axis] = slide_window(solid, window, axis);
    places[axis] = counts[axis] - window[axis] + 1;
    // The window alone makes a correlation length of half its side.
    result.too_short[axis] = detail::lengths_per_side * window[axis] / 2 > counts[axis];
  }
  const double deviation = deviation_of(axes);
  constexpr double rounding = 1e-6;
  result.field.constant = deviation <= rounding * mean;
  if (result.field.constant) return result;

  const detail::Distortion distortion(fit_marginal(axes, mean, deviation, result));
  // In both families the length is the area under the curve, so it means the same at every window.
  const LengthFit exponential(CorrelationFamily::exponential, axes, places, distortion),
      gaussian(CorrelationFamily::gaussian, axes, places, distortion);
  const LengthFit& best = gaussian.fit().misfit < exponential.fit().misfit ? gaussian : exponential;
  Estimate& field = result.field;
  field.correlation = best.fit().correlation.family;
  for (int axis = 0; axis < dimensions; ++axis) {
    if (best.has_length(axis)) describe_axis(best, axes[axis], axis, voxel[axis], result);
    result.too_short[axis] = result.too_short[axis] || !best.has_length(axis) ||
                             detail::lengths_per_side * best.fit().correlation.lengths[axis] > counts[axis];
  }
  field.length = mean_length(best, axes, voxel);
  // The scan cannot tell a length of its own side from any longer one, as along a layer or a fibre.
  for (int axis = 0; axis < dimensions; ++axis) {
    if (best.fit().correlation.lengths[axis] > places[axis]) field.length = field.lengths[axis] = {};
  }

  // The jackknife's parts are too alike in a small scan, where a Gaussian field's errors are the larger ones.
  const double unbias = 1 / std::sqrt(1 - best.hidden()), cv = unbias * deviation / mean;
  const auto mean_without = [&](std::size_t part) {
    const WindowSums sums = sums_of(axes[0], part);
    return mean + sums.sum / std::max(1.0, sums.count);
  };
  const double variance_error = std::sqrt(2 * best.fit().mean_square_correlation);
  const double by_field = mean * cv * std::sqrt(best.fit().mean_correlation),
               by_parts = error_of(axes[0], mean_without);
  field.mean.error = std::max(by_field, by_parts);
  result.has_trend = by_parts > trend_ratio * by_field;
  field.cv = {cv, std::max(cv * variance_error / 2, error_of(axes[0], [&](std::size_t part) {
                             return unbias * deviation_of(axes, part) /
                                    std::max(rounding, mean_without(part));
                           }))};
  const double alpha = alpha_from_cv(cv);
  field.alpha = {alpha, field.cv.error * cv / (alpha * (1 + cv * cv))};
  result.marginal_fits =
      result.misfit <= std::max(widest_misfit, variance_error / 2) && result.empty_share <= most_empty;
  return result;
}

}  // namespace firn::field
