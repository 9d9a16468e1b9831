#pragma once

#include <functional>
#include <vector>

// The library's only door to Boost.Math, which is slow to compile.
namespace firn::field::detail {

using Function = std::function<double(double)>;

double normal_cdf(double z);
double normal_quantile(double p);
double log_gamma(double x);
// ln Gamma(1 + x), accurate near x = 0.
double log_gamma_1p(double x);
// Quantiles of the gamma distribution of scale 1, from the lower and from the upper tail's probability.
double gamma_quantile(double shape, double p);
double gamma_upper_quantile(double shape, double q);
double bessel_k(double nu, double x);
double bessel_j1(double x);
double owens_t(double h, double a);

// f must change sign between low and high.
double find_root(const Function& f, double low, double high);
double find_minimum(const Function& f, double low, double high);
// A cubic spline through values at first, first + step, ...
Function spline(const std::vector<double>& values, double first, double step);
// Piecewise linear through (xs, ys), constant past the ends. xs must not decrease.
double interpolate(const std::vector<double>& xs, const std::vector<double>& ys, double x);

}  // namespace firn::field::detail
