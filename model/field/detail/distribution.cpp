#include "model/field/detail/distribution.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "model/field/detail/require.hpp"

namespace firn::field::detail {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

// A float cannot show a smaller spread about 1.
constexpr double smallest_cv = 1e-9;

Distribution log_normal(double alpha) {
  return {[=](double phi) { return alpha * phi; }, [=](double g) { return alpha * alpha * g * g / 2; }};
}

Distribution weibull(double cv) {
  const double alpha = alpha_from_cv(cv);
  const auto excess = [=](double s) { return log_gamma_1p(2 * s) - 2 * log_gamma_1p(s) - alpha * alpha; };
  const double inverse_shape = find_root(excess, alpha / 2, 2 * alpha * (1 + alpha));
  return {[=](double phi) {
            const double hazard = phi < 0 ? -std::log1p(-normal_cdf(phi)) : -std::log(normal_cdf(-phi));
            return inverse_shape * std::log(hazard);
          },
          [=](double g) { return g * inverse_shape > -1 ? log_gamma_1p(g * inverse_shape) : infinity; }};
}

Distribution gamma(double cv) {
  const double shape = 1 / (cv * cv);
  if (shape > 1e5) {
    // Boost's series stall at large shapes, where the cube root is normal to single precision.
    return {[=](double phi) { return 3 * std::log1p(cv * phi / 3 - cv * cv / 9); },
            [=](double g) { return g * (g - 1) / (2 * shape); }};
  }
  return {[=](double phi) {
            // P(x) = x^shape / Gamma(1 + shape) near 0, where x itself may underflow.
            const double near_zero = (std::log(normal_cdf(phi)) + log_gamma_1p(shape)) / shape;
            if (near_zero < -40) return near_zero;
            return std::log(phi < 0 ? gamma_quantile(shape, normal_cdf(phi))
                                    : gamma_upper_quantile(shape, normal_cdf(-phi)));
          },
          [=](double g) { return g > -shape ? log_gamma(shape + g) - log_gamma(shape) : infinity; }};
}

void require_cv_under(double limit, const Marginal& marginal, std::string_view other_mend) {
  require(
      marginal.cv < limit,
      "marginal \"{}\" cannot reach cv = {:.4g} (alpha = {:.4g}) with positive values; use cv under {:.4g} "
      "(alpha under {:.4g}), or {}",
      name(marginal.family), marginal.cv, alpha_from_cv(marginal.cv), limit, alpha_from_cv(limit),
      other_mend);
}

Distribution uniform(const Marginal& marginal) {
  require_cv_under(std::numbers::inv_sqrt3, marginal, "another marginal");
  const double half = std::numbers::sqrt3 * marginal.cv;
  const double log_ratio = std::log1p(half) - std::log1p(-half);
  return {[=](double phi) { return std::log(1 - half + 2 * half * normal_cdf(phi)); },
          [=](double g) {
            // The integral of x^g, with its larger end taken out so that nothing overflows.
            const double q = std::abs(g + 1);
            const double rest = q == 0 ? log_ratio : -std::expm1(-q * log_ratio) / q;
            return (g + 1) * std::log1p(g > -1 ? half : -half) + std::log(rest / (2 * half));
          }};
}

Distribution two_phase(const Marginal& marginal) {
  const double p = marginal.phase_fraction;
  const double odds = std::sqrt(p / (1 - p));
  require_cv_under(odds, marginal, "a larger phase_fraction");
  const double weak = std::log1p(-marginal.cv / odds);
  const double strong = std::log1p(marginal.cv * odds);
  const double threshold = normal_quantile(p);
  return {[=](double phi) { return phi < threshold ? weak : strong; },
          [=](double g) {
            const double top = std::max(g * weak, g * strong);
            return top + std::log(p * std::exp(g * weak - top) + (1 - p) * std::exp(g * strong - top));
          }};
}

Distribution empirical(std::vector<double> logs) {
  require(logs.size() >= 2, "marginal \"empirical\" has {} samples; give at least 2", logs.size());
  for (std::size_t i = 0; i < logs.size(); ++i) {
    require(std::isfinite(logs[i]) && logs[i] > 0,
            "sample {} of marginal \"empirical\" is {}; keep positive, finite values only", i + 1, logs[i]);
    logs[i] = std::log(logs[i]);
  }
  std::ranges::sort(logs);
  const auto count = static_cast<double>(logs.size());
  return {[=](double phi) {
            return logs[std::min(logs.size() - 1, static_cast<std::size_t>(normal_cdf(phi) * count))];
          },
          [=](double g) {
            const double top = std::max(g * logs.front(), g * logs.back());
            double sum = 0;
            for (const double value : logs) sum += std::exp(g * value - top);
            return top + std::log(sum / count);
          }};
}

}  // namespace

Distribution distribution(const Marginal& marginal) {
  if (marginal.family == MarginalFamily::empirical) return empirical(marginal.samples);
  const double alpha = alpha_from_cv(marginal.cv);
  require(marginal.family != MarginalFamily::two_phase ||
              (marginal.phase_fraction > 0 && marginal.phase_fraction < 1),
          "phase_fraction is {}; use a fraction between 0 and 1, both excluded", marginal.phase_fraction);
  if (marginal.cv < smallest_cv) return log_normal(0);
  switch (marginal.family) {
    case MarginalFamily::weibull:
      return weibull(marginal.cv);
    case MarginalFamily::gamma:
      return gamma(marginal.cv);
    case MarginalFamily::uniform:
      return uniform(marginal);
    case MarginalFamily::two_phase:
      return two_phase(marginal);
    default:
      return log_normal(alpha);
  }
}

}  // namespace firn::field::detail
