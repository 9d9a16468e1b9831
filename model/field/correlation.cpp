#include "model/field/correlation.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "model/field/detail/numerics.hpp"
#include "model/field/detail/require.hpp"

namespace firn::field {
namespace {

using detail::require;
using std::numbers::pi;

constexpr std::array<std::string_view, 3> names{"exponential", "gaussian", "matern"};

// K_nu underflows past this argument.
constexpr double matern_vanishes = 700;

double matern(double nu, double h) {
  const double x = std::sqrt(nu) * h;
  if (x >= matern_vanishes) return 0;
  // Here the result rounds to 1, and K_nu may overflow.
  if (x < (nu > 1 ? 1e-8 : 1e-50)) return 1;
  return std::min(1.0, 2 * std::exp(nu * std::log(x / 2) - detail::log_gamma(nu)) * detail::bessel_k(nu, x));
}

}  // namespace

std::string_view name(CorrelationFamily family) { return names.at(static_cast<std::size_t>(family)); }

CorrelationFamily correlation_family(std::string_view name) {
  const auto found = std::ranges::find(names, name);
  require(found != names.end(), "correlation \"{}\" is unknown; use exponential, gaussian or matern", name);
  return static_cast<CorrelationFamily>(found - names.begin());
}

void check(const Correlation& correlation, int dimensions) {
  for (int axis = 0; axis < std::min(dimensions, 3); ++axis) {
    const double length = correlation.lengths[axis];
    require(std::isfinite(length) && length > 0, "correlation_length along {} is {}; use a positive length",
            "xyz"[axis], length);
  }
  const double nu = correlation.matern_nu;
  require(correlation.family != CorrelationFamily::matern || (nu >= 0.2 && nu <= 30),
          "matern_nu is {}; use 0.2 to 30, or correlation = \"gaussian\" for a smoother field", nu);
}

double correlation_at(const Correlation& correlation, double h) {
  if (correlation.family == CorrelationFamily::exponential) return std::exp(-h);
  if (correlation.family == CorrelationFamily::gaussian) return std::exp(-pi * h * h / 4);
  return matern(correlation.matern_nu, h);
}

double correlation_range(const Correlation& correlation, double level) {
  if (correlation.family == CorrelationFamily::exponential) return -std::log(level);
  if (correlation.family == CorrelationFamily::gaussian) return std::sqrt(-4 * std::log(level) / pi);
  const double nu = correlation.matern_nu;
  return detail::find_root([&](double h) { return matern(nu, h) - level; }, 0,
                           2 * matern_vanishes / std::sqrt(nu));
}

}  // namespace firn::field
