#include "model/field/detail/correlation_fit.hpp"

#include <algorithm>
#include <cmath>

#include "model/field/detail/numerics.hpp"
#include "model/field/detail/require.hpp"

namespace firn::field::detail {
namespace {

// A variogram this near its sill holds more noise than length.
constexpr double last_level = 0.85;
// A layered map has no variation at all along its layers.
constexpr double least_level = 1e-9;

struct Point {
  double lag;
  double value;
  double weight;
};
using Variogram = std::vector<Point>;

// Half the mean squared difference of solid pixels, at growing lags.
Variogram variogram(const Map& scores, int axis) {
  std::size_t stride = 1;
  for (int a = 0; a < axis; ++a) stride *= scores.counts[a];
  const int count = scores.counts[axis];
  Variogram points;
  for (int lag = 1; 2 * lag <= count; lag = next_lag(lag)) {
    double sum = 0;
    double pairs = 0;
    for (std::size_t block = 0; block < scores.values.size(); block += stride * count) {
      for (std::size_t i = block; i < block + stride * (count - lag); ++i) {
        const double difference = scores.values[i + stride * lag] - scores.values[i];
        if (std::isnan(difference)) continue;
        sum += difference * difference;
        ++pairs;
      }
    }
    if (pairs == 0) break;
    // Longer lags have fewer independent pairs.
    points.push_back({1.0 * lag, std::max(sum / (2 * pairs), least_level), pairs / lag});
    if (points.size() >= 2 && points.back().value > last_level) break;
  }
  return points;
}

struct LagBin {
  double h;      // the mean scaled lag
  double share;  // of all ordered pairs
};

std::vector<LagBin> lag_bins(int count, double length) {
  if (length == 0) return {{0, 1}};
  std::vector<LagBin> bins{{0, 1.0 / count}};
  for (int first = 1; first < count; first = next_lag(first)) {
    double pairs = 0;
    double sum = 0;
    for (int lag = first; lag < std::min(count, next_lag(first)); ++lag) {
      pairs += count - lag;
      sum += 1.0 * lag * (count - lag);
    }
    bins.push_back({sum / pairs / length, 2 * pairs / count / count});
  }
  return bins;
}

// The scores are scaled by a variance about the map's own mean, which is low by the factor 1 - v, v the mean
// correlation. So their variogram is (1 - c) / (1 - v); v depends on the lengths, hence the iteration.
CorrelationFit fit_family(CorrelationFamily family, double nu, const std::array<Variogram, 3>& variograms,
                          const std::array<int, 3>& counts, const Distortion& distortion) {
  CorrelationFit fit{.correlation = {family, {0, 0, 0}, nu}};
  for (int iteration = 0; iteration < 30; ++iteration) {
    const double hidden = fit.mean_correlation;
    double squares = 0;
    double weights = 0;
    for (int axis = 0; axis < 3; ++axis) {
      if (variograms[axis].empty()) continue;
      const auto cost = [&](double log_length) {
        double sum = 0;
        for (const Point& point : variograms[axis]) {
          const double c =
              distortion.to_property(correlation_at(fit.correlation, point.lag / std::exp(log_length)));
          sum +=
              point.weight * std::pow(std::log(std::max(1 - c, least_level) / (1 - hidden) / point.value), 2);
        }
        return sum;
      };
      // The map cannot tell a length of twice its size from any longer one.
      const double best =
          find_minimum(cost, std::log(shortest_length), std::log(2.0 * std::ranges::max(counts)));
      fit.correlation.lengths[axis] = std::exp(best);
      squares += cost(best);
      for (const Point& point : variograms[axis]) weights += point.weight;
    }
    fit.misfit = std::sqrt(squares / weights);
    average_over_pairs(fit, counts, distortion);
    if (std::abs(fit.mean_correlation - hidden) < 1e-3) break;
  }
  return fit;
}

}  // namespace

int next_lag(int lag) { return std::max(lag + 1, lag * 13 / 10); }

void average_over_pairs(CorrelationFit& fit, const std::array<int, 3>& counts, const Distortion& distortion) {
  const auto& lengths = fit.correlation.lengths;
  const auto xs = lag_bins(counts[0], lengths[0]);
  const auto ys = lag_bins(counts[1], lengths[1]);
  const double range = correlation_range(fit.correlation, 1e-5);
  fit.mean_correlation = fit.mean_square_correlation = 0;
  for (const LagBin& z : lag_bins(counts[2], lengths[2])) {
    for (const LagBin& y : ys) {
      for (const LagBin& x : xs) {
        const double h = std::hypot(x.h, y.h, z.h);
        if (h > range) break;
        const double c = distortion.to_property(correlation_at(fit.correlation, h));
        fit.mean_correlation += x.share * y.share * z.share * c;
        fit.mean_square_correlation += x.share * y.share * z.share * c * c;
      }
    }
  }
}

CorrelationFit fit_correlation(const Map& scores, const Distortion& distortion) {
  const std::array variograms{variogram(scores, 0), variogram(scores, 1), variogram(scores, 2)};
  require(std::ranges::any_of(variograms, [](const Variogram& points) { return !points.empty(); }),
          "no two solid pixels of the map touch, so it shows no correlation; give a finer map");
  const auto fit = [&](CorrelationFamily family, double nu) {
    return fit_family(family, nu, variograms, scores.counts, distortion);
  };
  // A rival must earn its place against the default, and Matern its extra parameter.
  const auto score = [](const CorrelationFit& candidate) {
    constexpr std::array handicap{1.0, 1.2, 2.0};
    constexpr double noise = 0.01;
    return (candidate.misfit + noise) * handicap[static_cast<std::size_t>(candidate.correlation.family)];
  };
  std::vector fits{fit(CorrelationFamily::exponential, 0), fit(CorrelationFamily::gaussian, 0)};
  for (const double nu : {0.25, 0.75, 1.0, 1.5, 2.5, 5.0}) fits.push_back(fit(CorrelationFamily::matern, nu));
  return std::ranges::min(fits, {}, score);
}

}  // namespace firn::field::detail
