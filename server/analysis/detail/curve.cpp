#include "server/analysis/detail/curve.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

namespace firn::analysis::detail {

Curve::Curve(Law law, Errors errors, const Dataset& data, const CurveData& columns, const Design& design,
             const Block& block)
    : law_(law),
      errors_(errors),
      amplitudes_(block.first_count),
      origin_(block.estimates.size(), HUGE_VAL),
      span_(block.estimates.size()) {
  std::map<std::size_t, std::size_t> place;
  for (std::size_t i = 0; i < block.rows.size(); ++i) {
    const std::size_t row = block.rows[i];
    const auto [entry, added] = place.try_emplace(columns.point[row], points_.size());
    if (added) {
      const auto [amplitude_factor, offset_factor] = design.factor[row];
      Point point{block.unknown[i][0], block.unknown[i][1], amplitude_factor, columns.x[row] / offset_factor};
      if (law == Law::irwin) {
        point.w /= std::sqrt(std::numbers::pi * offset_factor);
      } else {
        point.z = std::log(point.z);
      }
      origin_[point.offset] = std::min(origin_[point.offset], point.z);
      points_.push_back(point);
      means_.push_back(0);
    }
    const std::size_t p = entry->second;
    means_[p] += (columns.response[row] - means_[p]) / ++points_[p].count;
    observations_.push_back({p, columns.response[row], data.cluster(row)});
  }
  for (const Observation& seen : observations_) within_ += std::pow(seen.value - means_[seen.point], 2);
  for (Point& point : points_) {
    point.z = same_number(point.z, origin_[point.offset]) ? 0 : point.z - origin_[point.offset];
    span_[point.offset] = std::max(span_[point.offset], point.z);
  }
}

// A typical size for an offset, even one whose own group has a single x.
double Curve::reach(std::size_t offset) const {
  if (span_[offset] > 0) return span_[offset];
  const double widest = std::ranges::max(span_);
  return widest > 0 ? widest : 1;
}

std::vector<Curve::Response> Curve::responses(std::span<const double> x) const {
  std::vector<double> linear(x.size());
  std::ranges::transform(x, linear.begin(), [](double value) { return std::exp(value); });
  const double q = law_ == Law::irwin ? 0.5 : 1;
  std::vector<Response> result(points_.size());
  for (std::size_t p = 0; p < points_.size(); ++p) {
    const Point& point = points_[p];
    const double inverse = 1 / (linear[point.offset] + point.z);
    const double y = linear[point.amplitude] * point.w * (law_ == Law::irwin ? std::sqrt(inverse) : inverse);
    const double slope = -q * linear[point.offset] * inverse;
    result[p] = errors_ == Errors::relative ? Response{std::log(y), 1, slope} : Response{y, y, y * slope};
  }
  return result;
}

// For given offsets the best amplitudes have a closed form.
std::vector<double> Curve::start(double offset_in_spans) const {
  std::vector<double> x(unknowns());
  for (std::size_t i = amplitudes_; i < x.size(); ++i) x[i] = std::log(offset_in_spans * reach(i));
  const std::vector<Response> unit = responses(x);
  const bool relative = errors_ == Errors::relative;
  std::vector<double> weight(amplitudes_);
  for (std::size_t p = 0; p < points_.size(); ++p) {
    const Point& point = points_[p];
    x[point.amplitude] += point.count * (relative ? means_[p] - unit[p].value : means_[p] * unit[p].value);
    weight[point.amplitude] += point.count * unit[p].by_amplitude * unit[p].by_amplitude;
  }
  for (std::size_t i = 0; i < amplitudes_; ++i)
    x[i] = relative ? x[i] / weight[i] : std::log(x[i] / weight[i]);
  return x;
}

Minimum Curve::solve(std::span<const double> means, const std::vector<double>& start,
                     double tolerance) const {
  // Eigen wants no fewer residuals than unknowns; the extra ones stay zero.
  const std::size_t size = std::max(points_.size(), unknowns());
  const auto residuals = [&](std::span<const double> x, std::span<double> out) {
    const std::vector<Response> fitted = responses(x);
    for (std::size_t p = 0; p < points_.size(); ++p) {
      out[p] = std::sqrt(points_[p].count) * (fitted[p].value - means[p]);
    }
  };
  const auto jacobian = [&](std::span<const double> x, std::span<double> out) {
    const std::vector<Response> fitted = responses(x);
    for (std::size_t p = 0; p < points_.size(); ++p) {
      const double weight = std::sqrt(points_[p].count);
      out[p + size * points_[p].amplitude] = weight * fitted[p].by_amplitude;
      out[p + size * points_[p].offset] = weight * fitted[p].by_offset;
    }
  };
  return minimize({size, residuals, jacobian, tolerance}, start);
}

Minimum Curve::fit() const {
  constexpr double tolerance = 1e-14;
  Minimum best = solve(means_, start(1), tolerance);
  for (const double offset_in_spans : {0.05, 20.0}) {
    Minimum other = solve(means_, start(offset_in_spans), tolerance);
    if (other.converged && (!best.converged || other.sum_of_squares < best.sum_of_squares)) {
      best = std::move(other);
    }
  }
  return best;
}

Minimum Curve::refit(std::span<const double> means, const std::vector<double>& start) const {
  // The sum of squares is about one variance a point, so this stops within 1 % of a standard error.
  return solve(means, start, 1e-4 / static_cast<double>(points_.size()));
}

Inverse Curve::inverse_normal(std::span<const double> x) const {
  const std::vector<Response> fitted = responses(x);
  Matrix normal(unknowns());
  for (std::size_t p = 0; p < points_.size(); ++p) {
    const double a = fitted[p].by_amplitude;
    const double b = fitted[p].by_offset;
    const double n = points_[p].count;
    normal.add_pair(points_[p].amplitude, points_[p].offset, n * a * a, n * a * b, n * b * b);
  }
  return invert(normal);
}

double Curve::largest_fall(std::span<const double> x) const {
  double ratio = 1;
  for (std::size_t i = amplitudes_; i < x.size(); ++i)
    ratio = std::max(ratio, 1 + span_[i] * std::exp(-x[i]));
  return 1 - 1 / (law_ == Law::irwin ? std::sqrt(ratio) : ratio);
}

bool Curve::is_flat(std::size_t offset, double x) const { return x > std::log(1e4 * reach(offset)); }

bool Curve::all_offsets(std::size_t amplitude, const std::vector<bool>& marked) const {
  return std::ranges::all_of(
      points_, [&](const Point& point) { return point.amplitude != amplitude || marked[point.offset]; });
}

double Curve::coefficient(std::size_t unknown, double x) const {
  if (law_ == Law::irwin && !is_amplitude(unknown)) return std::exp(x) - origin_[unknown];
  return std::exp(log_coefficient(unknown, x));
}

double Curve::log_coefficient(std::size_t unknown, double x) const {
  if (is_amplitude(unknown)) return x;
  return law_ == Law::irwin ? std::log(std::exp(x) - origin_[unknown]) : 1 + origin_[unknown] - std::exp(x);
}

}  // namespace firn::analysis::detail
