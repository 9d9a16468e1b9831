#include "model/field/marginal.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/threads/shares.hpp"
#include "model/field/detail/distribution.hpp"
#include "model/field/detail/require.hpp"

namespace firn::field {
namespace {

using detail::require;

constexpr std::array<std::string_view, 6> marginal_names{"log-normal", "weibull",   "gamma",
                                                         "uniform",    "two-phase", "empirical"};

// Past this, the mean rests on values rarer than one in a million.
constexpr double largest_alpha = 5;
constexpr double largest_power = 20;
constexpr double one_in_a_thousand = 3.0902;  // standard deviations

detail::Distribution checked_distribution(const Marginal& marginal) {
  const double g = marginal.power;
  require(std::abs(g) <= largest_power, "the exponent is {0}; use -{1} to {1}", g, largest_power);
  require(marginal.family == MarginalFamily::empirical || !(marginal.cv > cv_from_alpha(largest_alpha)),
          "cv = {:.4g} is too large to sample; use alpha up to {}", marginal.cv, largest_alpha);
  auto result = detail::distribution(marginal);
  const double log_mean = result.log_moment(g);
  require(
      std::isfinite(log_mean),
      "marginal \"{}\" with cv = {:.4g} has an infinite mean at the exponent {}; use a smaller alpha or cv, "
      "an exponent nearer 0, or marginal = \"log-normal\"",
      name(marginal.family), marginal.cv, g);
  require(
      g * result.log_quantile(std::copysign(one_in_a_thousand, -g)) - log_mean > std::log(smallest_factor),
      "marginal \"{}\" with cv = {:.4g} and exponent {} puts over 0.1 % of its values under {}, too near "
      "zero "
      "to stay positive; use a smaller alpha or cv, or another marginal",
      name(marginal.family), marginal.cv, g, smallest_factor);
  return result;
}

detail::Function tabulate(const detail::Function& function) {
  constexpr double step = 1.0 / 32;
  // The margin keeps the spline's less accurate ends out of use.
  constexpr double end = Transform::widest_phi + 0.5;
  std::vector<double> values(static_cast<std::size_t>(2 * end / step) + 1);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = function(static_cast<double>(i) * step - end);
  return detail::spline(values, -end, step);
}

}  // namespace

std::string_view name(MarginalFamily family) { return marginal_names.at(static_cast<std::size_t>(family)); }

MarginalFamily marginal_family(std::string_view name) {
  const auto found = std::ranges::find(marginal_names, name);
  require(found != marginal_names.end(),
          "marginal \"{}\" is unknown; use log-normal, weibull, gamma, uniform, two-phase or empirical",
          name);
  return static_cast<MarginalFamily>(found - marginal_names.begin());
}

double cv_from_alpha(double alpha) {
  require(alpha >= 0 && alpha <= largest_alpha, "alpha is {}; use 0 to {}", alpha, largest_alpha);
  return std::sqrt(std::expm1(alpha * alpha));
}

double alpha_from_cv(double cv) {
  require(std::isfinite(cv) && cv >= 0, "cv is {}; use 0 or a positive number", cv);
  return std::sqrt(std::log1p(cv * cv));
}

Marginal power_of(Marginal marginal, double exponent) {
  marginal.power *= exponent;
  return marginal;
}

void check(const Marginal& marginal) { checked_distribution(marginal); }

double coefficient_of_variation(const Marginal& marginal) {
  const auto log_moment = checked_distribution(marginal).log_moment;
  return std::sqrt(
      std::max(0.0, std::expm1(log_moment(2 * marginal.power) - 2 * log_moment(marginal.power))));
}

Transform::Transform(const Marginal& marginal) : power_(marginal.power) {
  auto distribution = checked_distribution(marginal);
  log_mean_ = distribution.log_moment(power_);
  log_quantile_ = std::move(distribution.log_quantile);
  // The gamma quantile is an iteration of some microseconds.
  if (marginal.family == MarginalFamily::gamma) log_quantile_ = tabulate(log_quantile_);
}

double Transform::operator()(double phi) const {
  require(!std::isnan(phi), "the Gaussian field holds a NaN; pass finite values");
  const double log_factor = power_ * log_quantile_(std::clamp(phi, -widest_phi, widest_phi)) - log_mean_;
  return std::clamp(std::exp(log_factor), smallest_factor, largest_factor);
}

std::vector<float> Transform::apply(std::vector<float> field, int threads) const {
  for_each_share(field.size(), threads, [&](std::size_t first, std::size_t end) {
    for (std::size_t i = first; i < end; ++i) field[i] = static_cast<float>((*this)(field[i]));
  });
  return field;
}

}  // namespace firn::field
