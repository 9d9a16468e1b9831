#include "model/field/detail/numerics.hpp"

#include <algorithm>
#include <boost/math/interpolators/cardinal_cubic_b_spline.hpp>
#include <boost/math/special_functions/bessel.hpp>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/math/special_functions/owens_t.hpp>
#include <boost/math/tools/minima.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <numbers>

namespace firn::field::detail {
namespace {

namespace math = boost::math;

// Long double is slow and differs between processors.
using Policy = math::policies::policy<math::policies::promote_double<false>>;

}  // namespace

double normal_cdf(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }
double normal_quantile(double p) { return -std::numbers::sqrt2 * math::erfc_inv(2 * p, Policy()); }
double log_gamma(double x) { return math::lgamma(x, Policy()); }
double log_gamma_1p(double x) {
  return std::abs(x) < 0.5 ? std::log1p(math::tgamma1pm1(x, Policy())) : log_gamma(1 + x);
}
double gamma_quantile(double shape, double p) { return math::gamma_p_inv(shape, p, Policy()); }
double gamma_upper_quantile(double shape, double q) { return math::gamma_q_inv(shape, q, Policy()); }
double bessel_k(double nu, double x) { return math::cyl_bessel_k(nu, x, Policy()); }
double bessel_j1(double x) { return math::cyl_bessel_j(1, x, Policy()); }
double owens_t(double h, double a) { return math::owens_t(h, a, Policy()); }

double find_root(const Function& f, double low, double high) {
  boost::uintmax_t iterations = 200;
  const auto [a, b] =
      math::tools::toms748_solve(f, low, high, math::tools::eps_tolerance<double>(44), iterations);
  return (a + b) / 2;
}

double find_minimum(const Function& f, double low, double high) {
  return math::tools::brent_find_minima(f, low, high, 20).first;
}

Function spline(const std::vector<double>& values, double first, double step) {
  return math::interpolators::cardinal_cubic_b_spline<double>(values.data(), values.size(), first, step);
}

double interpolate(const std::vector<double>& xs, const std::vector<double>& ys, double x) {
  if (x <= xs.front()) return ys.front();
  if (x >= xs.back()) return ys.back();
  const auto i = std::ranges::upper_bound(xs, x) - xs.begin();
  return std::lerp(ys[i - 1], ys[i], (x - xs[i - 1]) / (xs[i] - xs[i - 1]));
}

}  // namespace firn::field::detail
