#include "model/field/estimate.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "model/field/detail/correlation_fit.hpp"
#include "model/field/detail/marginal_fit.hpp"
#include "model/field/detail/numerics.hpp"
#include "model/field/detail/require.hpp"

namespace firn::field {
namespace {

using detail::lengths_per_side;
using detail::Moments;
using detail::require;

constexpr std::size_t fewest_pixels = 16;

template <typename Function>
Moments moments(const std::vector<float>& values, const Function& function) {
  const auto count = static_cast<double>(values.size());
  double sum = 0;
  for (const float value : values) sum += function(value);
  double squares = 0;
  for (const float value : values) squares += std::pow(function(value) - sum / count, 2);
  return {sum / count, std::sqrt(squares / count)};
}

Moments moments(const std::vector<float>& values) {
  return moments(values, [](double value) { return value; });
}

// Ranks undo any monotone marginal: a value's score is the normal quantile of its middle rank.
struct Scores {
  std::vector<float> levels;     // the distinct values, ascending
  std::vector<float> of_level;   // their scores
  std::vector<float> of_sorted;  // the score of each solid pixel, ascending
};

Scores normal_scores(const std::vector<float>& sorted) {
  Scores scores;
  for (std::size_t first = 0, end = 0; first < sorted.size(); first = end) {
    while (end < sorted.size() && sorted[end] == sorted[first]) ++end;
    const double rank = static_cast<double>(first + end) / static_cast<double>(2 * sorted.size());
    scores.levels.push_back(sorted[first]);
    scores.of_level.push_back(static_cast<float>(detail::normal_quantile(rank)));
    scores.of_sorted.resize(end, scores.of_level.back());
  }
  return scores;
}

detail::CorrelationFit fit_scores(const Map& map, const Scores& scores) {
  const double deviation = moments(scores.of_sorted).deviation;
  Map field = map;
  for (float& value : field.values) {
    const auto level = std::ranges::lower_bound(scores.levels, value) - scores.levels.begin();
    value = value > 0 ? static_cast<float>(scores.of_level[level] / deviation)
                      : std::numeric_limits<float>::quiet_NaN();
  }
  // With few grey levels the scores are a staircase of the Gaussian field, and less correlated than it.
  if (scores.levels.size() > 64) return detail::fit_correlation(field, {});
  Marginal staircase{.family = MarginalFamily::empirical};
  for (const float score : scores.of_sorted) staircase.samples.push_back(1.0 + score - scores.of_level[0]);
  return detail::fit_correlation(field, detail::Distortion(staircase));
}

void describe_lengths(Estimate& result, const detail::CorrelationFit& fit, const Map& map, double pixel_size,
                      double relative_error) {
  result.correlation = fit.correlation.family;
  result.matern_nu = fit.correlation.matern_nu;
  double log_sum = 0;
  int axes = 0;
  for (int axis = 0; axis < 3; ++axis) {
    const double pixels = fit.correlation.lengths[axis];
    if (pixels == 0) continue;
    // Under a pixel, the length rests on the faint correlation of neighbours.
    const double error = std::hypot(relative_error, fit.misfit) / std::min(1.0, pixels * pixels);
    result.lengths[axis] = {pixels * pixel_size, pixels * pixel_size * error};
    result.length.error += error;
    log_sum += std::log(pixels * pixel_size);
    ++axes;
    if (pixels < 1) {
      result.warnings.push_back(
          fmt::format("the correlation length along {} is under a pixel, so the map does not resolve it; "
                      "scan more finely",
                      "xyz"[axis]));
    } else if (pixels * lengths_per_side > map.counts[axis]) {
      result.warnings.push_back(fmt::format(
          "the correlation length along {} ({:.3g} pixels) is not small against the map ({} pixels), "
          "so the length and alpha are uncertain; scan a larger region",
          "xyz"[axis], pixels, map.counts[axis]));
    }
  }
  result.length.value = std::exp(log_sum / axes);
  result.length.error *= result.length.value / axes;
}

}  // namespace

Estimate estimate(const Map& map, double pixel_size) {
  check(map);
  require(std::isfinite(pixel_size) && pixel_size > 0, "the pixel size is {}; use a positive length",
          pixel_size);
  std::vector<float> solid = map.values;
  std::erase(solid, 0.0F);
  std::ranges::sort(solid);
  const auto count = static_cast<double>(solid.size());
  Estimate result;
  result.porosity = 1 - count / static_cast<double>(map.values.size());
  if (solid.front() == solid.back()) {
    result.constant = true;
    result.mean.value = solid.front();
    result.warnings.emplace_back(
        "the solid has one value throughout, so alpha is 0 and there is no correlation length");
    return result;
  }
  require(solid.size() >= fewest_pixels, "the map has {} solid pixels; give at least {} for an estimate",
          solid.size(), fewest_pixels);

  const Scores scores = normal_scores(solid);
  const auto fit = fit_scores(map, scores);
  const double variance_error = std::sqrt(2 * std::max(fit.mean_square_correlation, 1 / count));
  describe_lengths(result, fit, map, pixel_size, variance_error);

  const Moments plain = moments(solid);
  const Moments logs = moments(solid, [](double value) { return std::log(value); });
  const double unbias = 1 / std::sqrt(1 - fit.mean_correlation);
  const double mean_error = std::sqrt(std::max(fit.mean_correlation, 1 / count));
  if (scores.levels.size() == 2) {
    result.marginal = MarginalFamily::two_phase;
    result.phase_fraction = detail::share_under(solid, solid.back());
  } else {
    const auto [family, distance] = detail::nearest_marginal(solid, plain, logs);
    result.marginal = distance <= std::max(0.03, variance_error / 2) ? family : MarginalFamily::empirical;
  }
  // The logarithms' spread is far steadier than a heavy-tailed sample's variance. Two phases show their
  // values exactly, and a wider spread would move them.
  const double spread = plain.deviation / plain.mean * (scores.levels.size() == 2 ? 1 : unbias);
  const double alpha =
      result.marginal == MarginalFamily::log_normal ? logs.deviation * unbias : alpha_from_cv(spread);
  const double cv = std::sqrt(std::expm1(alpha * alpha));
  result.alpha = {alpha, alpha * variance_error / 2};
  result.cv = {cv, result.alpha.error * alpha * (1 + cv * cv) / cv};
  result.mean = {plain.mean, plain.deviation * unbias * mean_error};
  return result;
}

}  // namespace firn::field
