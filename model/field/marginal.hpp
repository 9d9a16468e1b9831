#pragma once

#include <cstdint>
#include <functional>
#include <string_view>
#include <vector>

namespace firn::field {

// Distributions of a factor with mean 1 and coefficient of variation cv.
enum class MarginalFamily : std::uint8_t {
  log_normal,  // exp(alpha (phi - alpha / 2)); Shegufta and Zaiser, arXiv:2512.10603, section 2.2
  weibull,     // shape k from Gamma(1 + 2/k) / Gamma(1 + 1/k)^2 = 1 + cv^2
  gamma,       // shape 1 / cv^2
  uniform,     // on 1 +- sqrt(3) cv
  two_phase,   // 1 - cv sqrt((1 - p) / p) with probability p, else 1 + cv sqrt(p / (1 - p))
  empirical,   // each sample over the samples' mean, with equal probability

  // The first release's spellings.
  kLogNormal = log_normal,
  kWeibull = weibull,
  kGamma = gamma,
  kUniform = uniform,
  kTwoPhase = two_phase,
  kEmpirical = empirical,
};

struct Marginal {
  MarginalFamily family = MarginalFamily::log_normal;
  double cv = 0;                // see cv_from_alpha; the empirical family ignores it
  double phase_fraction = 0.5;  // two-phase: p, the weak phase's volume fraction
  std::vector<double> samples;  // empirical: positive, in any unit and order
  double power = 1;             // the factor is X^power / E[X^power], where the above describe X
};

// Factors are held in this range, so that they are positive and finite as floats.
inline constexpr double smallest_factor = 1e-30;
inline constexpr double largest_factor = 1e30;
// The first release's spellings.
inline constexpr double kSmallestFactor = smallest_factor;
inline constexpr double kLargestFactor = largest_factor;

// "log-normal", "weibull", "gamma", "uniform", "two-phase" or "empirical", and back.
std::string_view name(MarginalFamily family);
MarginalFamily marginal_family(std::string_view name);

// cv = sqrt(exp(alpha^2) - 1), for every family.
double cv_from_alpha(double alpha);
double alpha_from_cv(double cv);

// The marginal raised to a Gibson-Ashby exponent and renormalised by its ensemble mean.
Marginal power_of(Marginal marginal, double exponent);

// Throws std::invalid_argument unless the family reaches the spread with positive values and a finite mean.
void check(const Marginal& marginal);

// Of the factor itself, after the power. Infinite if its variance is.
double coefficient_of_variation(const Marginal& marginal);

// Maps a unit Gaussian value to the factor F^-1(G(phi)): increasing, or decreasing for a negative power.
// The constructor throws as check does. Immutable, so threads may share one.
class Transform {
 public:
  // phi is held within this many standard deviations.
  static constexpr double widest_phi = 16;
  static constexpr double kReach = widest_phi;  // the first release's spelling

  explicit Transform(const Marginal& marginal);

  double operator()(double phi) const;
  // Works in place on a field that is moved in.
  std::vector<float> apply(std::vector<float> field, int threads = 1) const;

 private:
  std::function<double(double)> log_quantile_;
  double power_ = 1;
  double log_mean_ = 0;
};

}  // namespace firn::field
