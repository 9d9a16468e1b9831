#include "server/inference/detail/gaussian.hpp"

#include <cmath>
#include <numbers>
#include <vector>

#include "server/inference/detail/algebra.hpp"
#include "server/inference/summary.hpp"

namespace firn::inference::detail {
namespace {

// The log-likelihood is concave in these unknowns, with z = rate × value −
// shift.
struct GaussianExpansion {
  GaussianExpansion(std::span<const Strength> sample, double rate, double shift) {
    using std::numbers::pi, std::numbers::sqrt2;
    for (const auto& [value, censored] : sample) {
      const double z = rate * value - shift, log_density = -(z * z + std::log(2 * pi)) / 2;
      const double log_above = censored ? std::log(std::erfc(z / sqrt2) / 2) : 0;
      // The first derivative by z, and the second, both negated.
      const double fall = censored ? std::exp(log_density - log_above) : z,
                   bend = censored ? fall * (fall - z) : 1;
      const double by_rate = censored ? 0 : 1 / rate;
      log_likelihood += censored ? log_above : log_density + std::log(rate);
      gradient[0] += by_rate - fall * value;
      gradient[1] += fall;
      information.add_pair(0, 1, by_rate * by_rate + bend * value * value, -bend * value, bend);
    }
  }

  double log_likelihood = 0;
  std::vector<double> gradient{0, 0};
  Matrix information{2};
};

}  // namespace

std::optional<GaussianFit> fit_gaussian(std::span<const Strength> sample) {
  std::vector<double> values;
  for (const Strength& one : sample) values.push_back(one.value);
  const double centre = mean(values);
  std::vector<Strength> centred(sample.begin(), sample.end());
  for (Strength& one : centred) one.value -= centre;

  // Newton's method, which halves a step that does not climb.
  double rate = 1 / sample_deviation(values), shift = 0, share = 1;
  GaussianExpansion at(centred, rate, shift);
  for (int iteration = 0; iteration < 200; ++iteration) {
    const std::vector<double> step = multiply(invert(at.information).matrix, at.gradient);
    const double distance = step[0] * at.gradient[0] + step[1] * at.gradient[1];
    if (distance < 1e-16) return GaussianFit{centre + shift / rate, 1 / rate, at.log_likelihood};
    GaussianExpansion next(centred, rate + share * step[0], shift + share * step[1]);
    // Close to the maximum the gain is lost in rounding, and the full step is safe.
    if (next.log_likelihood > at.log_likelihood || distance < 1e-4) {
      rate += share * step[0];
      shift += share * step[1];
      at = std::move(next);
      share = 1;
    } else {
      share /= 2;
    }
  }
  return std::nullopt;
}

}  // namespace firn::inference::detail
