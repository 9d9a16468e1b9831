#include "server/inference/detail/distributions.hpp"

#include <fmt/core.h>
#include <boost/math/distributions/binomial.hpp>
#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/fisher_f.hpp>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/students_t.hpp>
#include <cmath>
#include <stdexcept>

#include "server/inference/summary.hpp"

namespace firn::inference::detail {

// The width of long double differs between machines.
using Policy = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
using StudentsT = boost::math::students_t_distribution<double, Policy>;

double normal_quantile(double probability) {
  return quantile(boost::math::normal_distribution<double, Policy>(), probability);
}

double normal_critical(double confidence) { return normal_quantile((1 + confidence) / 2); }

double t_below(double t, double freedom) {
  return t < 0 ? t_test(t, freedom) / 2 : 1 - t_test(t, freedom) / 2;
}

double t_critical(double confidence, double freedom) {
  return freedom > 0 ? quantile(StudentsT(freedom), (1 + confidence) / 2) : not_available;
}

double t_test(double t, double freedom) {
  if (!(freedom > 0) || std::isnan(t)) return not_available;
  return std::isinf(t) ? 0 : 2 * cdf(StudentsT(freedom), -std::abs(t));
}

double chi_squared_test(double squares, double freedom) {
  if (!(freedom > 0 && squares >= 0)) return not_available;
  if (std::isinf(squares)) return 0;
  return cdf(complement(boost::math::chi_squared_distribution<double, Policy>(freedom), squares));
}

double f_test(double f, double numerator_freedom, double denominator_freedom) {
  if (!(numerator_freedom > 0 && denominator_freedom > 0 && f >= 0)) return not_available;
  if (std::isinf(f)) return 0;
  return cdf(complement(
      boost::math::fisher_f_distribution<double, Policy>(numerator_freedom, denominator_freedom), f));
}

std::int64_t binomial_quantile(std::int64_t trials, double chance, double probability) {
  using namespace boost::math::policies;
  using Binomial =
      boost::math::binomial_distribution<double,
                                         policy<promote_double<false>, discrete_quantile<integer_round_up>>>;
  return std::llround(quantile(Binomial(static_cast<double>(trials), chance), probability));
}

double gamma_below(double x, double count) {
  using namespace boost::math::policies;
  // Far under its mean, it is a power over a factorial that overflows.
  return std::isinf(x)
             ? 1
             : boost::math::gamma_p(count, x, policy<promote_double<false>, overflow_error<ignore_error>>());
}

void check_confidence(double confidence) {
  if (confidence >= 0.5 && confidence <= 0.9999) return;
  throw std::invalid_argument(
      fmt::format("the confidence is {}; give a share from 0.5 to 0.9999, such as 0.95", confidence));
}

}  // namespace firn::inference::detail
