#include "server/inference/summary.hpp"

#include <fmt/core.h>
#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <vector>

namespace firn::inference {

double mean(std::span<const double> values) {
  if (values.empty()) return not_available;
  // Summing differences makes the mean of equal values exact, and so their deviation zero.
  const double origin = std::isfinite(values.front()) ? values.front() : 0;
  double sum = 0;
  for (const double value : values) sum += value - origin;
  return origin + sum / static_cast<double>(values.size());
}

double sample_deviation(std::span<const double> values) {
  if (values.size() < 2) return not_available;
  const double centre = mean(values);
  double squares = 0;
  for (const double value : values) squares += (value - centre) * (value - centre);
  return std::sqrt(squares / static_cast<double>(values.size() - 1));
}

double median(std::span<const double> values) { return quantile(values, 0.5); }

double quantile(std::span<const double> values, double share) {
  if (!(share >= 0 && share <= 1)) {
    throw std::invalid_argument(
        fmt::format("the quantile's share is {}; give one from 0 to 1, such as 0.9", share));
  }
  if (values.empty() || std::ranges::any_of(values, [](double v) { return std::isnan(v); })) {
    return not_available;
  }
  std::vector<double> order(values.begin(), values.end());
  const double position = share * static_cast<double>(order.size() - 1);
  const double fraction = position - std::floor(position);
  const auto below = order.begin() + static_cast<std::ptrdiff_t>(position);
  std::nth_element(order.begin(), below, order.end());
  return fraction == 0 ? *below : std::lerp(*below, *std::min_element(below + 1, order.end()), fraction);
}

}  // namespace firn::inference
