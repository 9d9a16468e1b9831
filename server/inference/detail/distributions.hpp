#pragma once

#include <cstdint>

/// The library's distributions, from Boost.Math. Without degrees of freedom every result is NaN.
namespace firn::inference::detail {

/// Half the width of the central interval that holds `confidence`, in standard errors.
double normal_critical(double confidence);
double t_critical(double confidence, double freedom);

/// The value below which a standard normal variable lies with this probability.
double normal_quantile(double probability);

/// P(T < t) for Student's variable.
double t_below(double t, double freedom);

/// Two-sided p value of a t statistic.
double t_test(double t, double freedom);

/// Upper-tail p value of a chi-squared statistic.
double chi_squared_test(double squares, double freedom);

/// Upper-tail p value of an F statistic.
double f_test(double f, double numerator_freedom, double denominator_freedom);

/// The least count of successes that is not exceeded with this probability or more.
std::int64_t binomial_quantile(std::int64_t trials, double chance, double probability);
/// P(X < x) for the sum of so many unit exponential variables.
double gamma_below(double x, double count);

/// Throws std::invalid_argument unless `confidence` can be that of an interval.
void check_confidence(double confidence);

}  // namespace firn::inference::detail
