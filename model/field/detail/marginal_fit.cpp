#include "model/field/detail/marginal_fit.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "model/field/detail/numerics.hpp"

namespace firn::field::detail {
namespace {

// Probed at each percentile of the model.
double distance_from(const std::vector<float>& sorted, const Function& quantile) {
  double largest = 0;
  for (int percent = 1; percent < 100; ++percent) {
    const double p = percent / 100.0;
    largest = std::max(largest, std::abs(share_under(sorted, quantile(normal_quantile(p))) - p));
  }
  return largest;
}

}  // namespace

double share_under(const std::vector<float>& sorted, double value) {
  return static_cast<double>(std::ranges::lower_bound(sorted, value, std::less<>()) - sorted.begin()) /
         static_cast<double>(sorted.size());
}

MarginalFit nearest_marginal(const std::vector<float>& sorted, Moments plain, Moments logs) {
  using enum MarginalFamily;
  MarginalFit best{log_normal, distance_from(sorted, [&](double phi) {
                     return std::exp(logs.mean + logs.deviation * phi);
                   })};
  for (const MarginalFamily family : {weibull, gamma, uniform}) {
    try {
      const Transform transform({.family = family, .cv = plain.deviation / plain.mean});
      const double found = distance_from(sorted, [&](double phi) { return plain.mean * transform(phi); });
      if (found < best.distance) best = {family, found};
    } catch (const std::invalid_argument&) {
      continue;  // This family cannot reach the map's spread.
    }
  }
  return best;
}

}  // namespace firn::field::detail
