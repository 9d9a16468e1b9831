#include "server/inference/detail/curve.hpp"

#include <algorithm>
#include <cmath>

namespace firn::inference::detail {

Curve::Curve(Unknowns unknowns, Errors errors, const Dataset& data, const Columns& columns,
             const Block& block)
    : unknowns_(std::move(unknowns)), errors_(errors), means_(unknowns_.points().size()) {
  std::vector<double> counts(means_.size());
  for (std::size_t i = 0; i < block.rows.size(); ++i) {
    const std::size_t row = block.rows[i], point = unknowns_.point_of_row()[i];
    const double response = errors == Errors::relative ? std::log(columns.y[row]) : columns.y[row];
    means_[point] += (response - means_[point]) / ++counts[point];
    observations_.push_back({point, response, data.cluster(row)});
  }
  for (const Observation& seen : observations_) within_ += std::pow(seen.value - means_[seen.point], 2);
}

Curve::Responses Curve::responses(std::span<const double> x) const {
  const std::size_t slots = unknowns_.slots();
  const bool relative = errors_ == Errors::relative;
  Responses result{std::vector<double>(means_.size()), std::vector<double>(means_.size() * slots), slots};
  Unknowns::At at(unknowns_, x);
  std::vector<double> by_value(unknowns_.law().parameters.size());
  for (std::size_t p = 0; p < means_.size(); ++p) {
    const Unknowns::Point& point = unknowns_.points()[p];
    const double strength = unknowns_.law().strength(at.values(p), point.x, by_value);
    const double weight = 1 / (relative ? strength : point.divisor);
    for (double& slope : by_value) slope *= weight;
    at.chain(by_value, Gradient(result.gradients).subspan(p * slots, slots));
    result.values[p] = relative ? std::log(strength / point.divisor) : strength * weight;
  }
  return result;
}

Minimum Curve::solve(std::span<const double> means, const std::vector<double>& start,
                     double tolerance) const {
  const std::vector<Unknowns::Point>& points = unknowns_.points();
  // Eigen wants no fewer residuals than unknowns; the extra ones stay zero.
  const std::size_t size = std::max(points.size(), unknowns_.size());
  // The Jacobian is asked for where the residuals last were.
  std::vector<double> last;
  Responses fitted;
  const auto move_to = [&](std::span<const double> x) {
    if (std::ranges::equal(x, last)) return;
    last.assign(x.begin(), x.end());
    fitted = responses(x);
  };
  const auto residuals = [&](std::span<const double> x, std::span<double> out) {
    move_to(x);
    for (std::size_t p = 0; p < points.size(); ++p)
      out[p] = std::sqrt(points[p].count) * (fitted.values[p] - means[p]);
  };
  const auto jacobian = [&](std::span<const double> x, std::span<double> out) {
    move_to(x);
    for (std::size_t p = 0; p < points.size(); ++p) {
      for (std::size_t slot = 0; slot < fitted.slots; ++slot)
        out[p + size * unknowns_.of_point(p)[slot]] = std::sqrt(points[p].count) * fitted.gradient(p)[slot];
    }
  };
  return minimize({size, residuals, jacobian, tolerance}, start);
}

Minimum Curve::fit() const {
  constexpr double tolerance = 1e-14;
  Minimum best = solve(means_, start(0), tolerance);
  for (std::size_t number = 1; number < Unknowns::starts; ++number) {
    Minimum other = solve(means_, start(number), tolerance);
    if (other.converged && (!best.converged || other.sum_of_squares < best.sum_of_squares)) {
      best = std::move(other);
    }
  }
  return best;
}

Minimum Curve::refit(std::span<const double> means, const std::vector<double>& start) const {
  // The sum of squares is about one variance a point, so this stops within 1 % of a standard error.
  return solve(means, start, 1e-4 / static_cast<double>(means_.size()));
}

Inverse Curve::inverse_normal(std::span<const double> x) const {
  const Responses fitted = responses(x);
  Matrix normal(unknowns_.size());
  for (std::size_t p = 0; p < means_.size(); ++p)
    unknowns_.add_square(normal, p, fitted.gradient(p), unknowns_.points()[p].count);
  return invert(normal);
}

}  // namespace firn::inference::detail
