#include "server/inference/detail/gaussian.hpp"

#include <cmath>
#include <numbers>
#include <vector>

#include "server/inference/detail/algebra.hpp"
#include "server/inference/summary.hpp"

namespace firn::inference::detail {
namespace {

// The log-likelihood is concave in these unknowns, with z = rate × value − shift.
Expansion expand_gaussian(std::span<const Strength> sample, double rate, double shift) {
  using std::numbers::pi, std::numbers::sqrt2;
  Expansion at{0, {0, 0}, Matrix(2)};
  for (const auto& [value, censored] : sample) {
    const double z = rate * value - shift, log_density = -(z * z + std::log(2 * pi)) / 2;
    const double log_above = censored ? std::log(std::erfc(z / sqrt2) / 2) : 0;
    // The first derivative by z, and the second, both negated.
    const double fall = censored ? std::exp(log_density - log_above) : z,
                 bend = censored ? fall * (fall - z) : 1;
    const double by_rate = censored ? 0 : 1 / rate;
    at.log_likelihood += censored ? log_above : log_density + std::log(rate);
    at.gradient[0] += by_rate - fall * value;
    at.gradient[1] += fall;
    at.observed.add_pair(0, 1, by_rate * by_rate + bend * value * value, -bend * value, bend);
  }
  return at;
}

}  // namespace

std::optional<GaussianFit> fit_gaussian(std::span<const Strength> sample) {
  std::vector<double> values;
  for (const Strength& one : sample) values.push_back(one.value);
  const double centre = mean(values);
  std::vector<Strength> centred(sample.begin(), sample.end());
  for (Strength& one : centred) one.value -= centre;

  const Peak peak =
      maximize([&](const std::vector<double>& x) { return expand_gaussian(centred, x[0], x[1]); },
               {1 / sample_deviation(values), 0}, 1e-16);
  if (peak.covariance.size() == 0) return std::nullopt;
  return GaussianFit{centre + peak.x[1] / peak.x[0], 1 / peak.x[0], peak.log_likelihood};
}

}  // namespace firn::inference::detail
