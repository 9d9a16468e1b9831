#include "model/field/marginal.hpp"

#include <algorithm>

#include "tests/model/field/support.hpp"

namespace firn::field {
namespace {

using enum MarginalFamily;

double normal_cdf(double z) { return std::erfc(-z / std::numbers::sqrt2) / 2; }

std::vector<Marginal> examples(double cv) {
  return {{log_normal, cv}, {weibull, cv},        {gamma, cv},
          {uniform, cv},    {two_phase, cv, 0.3}, {.family = empirical, .samples = {5, 1, 2, 2}}};
}

// Kolmogorov-Smirnov on a field whose nodes are independent, valid for steps too.
template <typename Cdf>
void expect_distribution(const Marginal& marginal, const Cdf& cdf) {
  auto values = Transform(marginal).apply(gaussian_field({{{150, 150, 1}, 2, 100}}, 11));
  std::sort(values.begin(), values.end());
  const auto count = static_cast<double>(values.size());
  double distance = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto rank = static_cast<double>(i);
    distance = std::max({distance, (rank + 1) / count - cdf(values[i] * (1 + 1e-6)),
                         cdf(values[i] * (1 - 1e-6)) - rank / count});
  }
  // Kolmogorov's 1 % point.
  EXPECT_LT(distance, 1.63 / std::sqrt(count)) << name(marginal.family);
}

TEST(Marginal, PassesKolmogorovSmirnov) {
  // Each family's textbook distribution function at mean 1; Weibull and gamma of shape 2.
  constexpr double pi = std::numbers::pi;
  expect_distribution({log_normal, cv_from_alpha(1)}, [](double x) { return normal_cdf(std::log(x) + 0.5); });
  expect_distribution({weibull, std::sqrt(4 / pi - 1)},
                      [](double x) { return 1 - std::exp(-pi * x * x / 4); });
  expect_distribution({gamma, std::sqrt(0.5)}, [](double x) { return 1 - (1 + 2 * x) * std::exp(-2 * x); });
  expect_distribution({uniform, std::sqrt(1.0 / 12)}, [](double x) { return x - 0.5; });
  expect_distribution({two_phase, 0.25, 0.2}, [](double x) { return x < 0.5 ? 0 : x < 1.125 ? 0.2 : 1; });
  expect_distribution({.family = empirical, .samples = {5, 1, 2, 2}}, [](double x) {
    return x < 0.4 ? 0 : x < 0.8 ? 0.25 : x < 2 ? 0.75 : 1;
  });
}

TEST(Marginal, HasMeanOneAndItsSpreadAtEveryPower) {
  for (const double cv : {1e-3, 0.3}) {
    for (const Marginal& base : examples(cv)) {
      // The samples have mean 2.5 and standard deviation 1.5.
      EXPECT_NEAR(coefficient_of_variation(base), base.family == empirical ? 0.6 : cv, 1e-9);
      for (const double power : {1.0, 2.5, 0.0, -1.0}) {
        const Marginal marginal = power_of(base, power);
        const Transform transform(marginal);
        constexpr double step = 1e-3;
        double mean = 0;
        double variance = 0;
        for (int i = -9000; i < 9000; ++i) {
          const double weight = normal_cdf((i + 1) * step) - normal_cdf(i * step);
          const double value = transform((i + 0.5) * step);
          mean += weight * value;
          variance += weight * (value - 1) * (value - 1);
        }
        // The midpoint rule misplaces a jump by up to half a step.
        const double tolerance = base.family == two_phase || base.family == empirical ? step : step * step;
        EXPECT_NEAR(mean, 1, tolerance) << name(base.family) << " to the " << power;
        EXPECT_NEAR(std::sqrt(variance), coefficient_of_variation(marginal), tolerance) << name(base.family);
      }
    }
  }
}

TEST(Marginal, PowerOfALogNormalScalesAlpha) {
  for (const double g : {2.0, -0.5}) {
    // Shegufta and Zaiser, section 2.2, with alpha_kappa = g alpha_rho.
    const double alpha = 0.4 * g;
    EXPECT_NEAR(Transform(power_of({.cv = cv_from_alpha(0.4)}, g))(1.3), std::exp(alpha * (1.3 - alpha / 2)),
                1e-12);
  }
}

TEST(Marginal, IsAccurateInTheTails) {
  for (const auto family : {weibull, gamma}) {
    // At cv = 1 both are the exponential distribution.
    const Transform transform({family, 1});
    for (const double phi : {0.013, 2.71, 6.05, 9.99}) {
      EXPECT_NEAR(transform(phi) / -std::log(normal_cdf(-phi)), 1, 1e-7);
      EXPECT_NEAR(transform(-phi) / -std::log1p(-normal_cdf(-phi)), 1, 1e-7);
    }
  }
}

TEST(Marginal, IsMonotoneFiniteAndPositive) {
  auto marginals = examples(0.57);
  marginals.insert(marginals.end(), {{log_normal, cv_from_alpha(5)},
                                     {weibull, 20},
                                     {gamma, 3},
                                     {gamma, 0.0032},
                                     {gamma, 1e-8},
                                     {weibull, 1e-8}});
  std::vector<float> phis;
  for (int i = -2000; i <= 2000; ++i) phis.push_back(static_cast<float>(i) / 100);
  for (const Marginal& marginal : marginals) {
    const auto values = Transform(marginal).apply(phis);
    EXPECT_TRUE(std::is_sorted(values.begin(), values.end())) << name(marginal.family);
    EXPECT_TRUE(std::all_of(values.begin(), values.end(), [](float v) { return std::isnormal(v) && v > 0; }));
  }
}

TEST(Marginal, IsExactlyOneWithoutDisorder) {
  for (const auto family : {log_normal, weibull, gamma, uniform, two_phase}) {
    EXPECT_EQ(Transform({family, 0})(-2.5), 1);
    EXPECT_EQ(marginal_family(name(family)), family);
  }
}

TEST(Marginal, RefusesWhatItCannotReach) {
  const auto refused = [](const Marginal& marginal, const std::string& words) {
    return refuses([&] { check(marginal); }, words);
  };
  EXPECT_TRUE(refused({uniform, 0.6}, "use cv under 0.5774"));
  EXPECT_TRUE(refused({two_phase, 0.6, 0.2}, "a larger phase_fraction"));
  EXPECT_TRUE(refused({two_phase, 0.1, 1}, "phase_fraction is 1"));
  EXPECT_TRUE(refused({gamma, 8}, "too near zero"));
  EXPECT_TRUE(refused({log_normal, -1}, "cv is -1"));
  EXPECT_TRUE(refused({log_normal, std::nan("")}, "cv is nan"));
  EXPECT_TRUE(refused({weibull, 1e9}, "too large"));
  EXPECT_TRUE(refused({empirical}, "at least 2"));
  EXPECT_TRUE(refused({.family = empirical, .samples = {1, 0}}, "sample 2"));
  EXPECT_TRUE(refused(power_of({weibull, 1}, -1.5), "infinite mean"));
  EXPECT_TRUE(refused(power_of({gamma, 1}, -1), "infinite mean"));
  EXPECT_TRUE(refused(power_of({}, 100), "the exponent is 100"));
  EXPECT_TRUE(refuses([] { cv_from_alpha(-1); }, "alpha is -1"));
  EXPECT_TRUE(refuses([] { marginal_family("normal"); }, "use log-normal"));
  EXPECT_TRUE(refuses([] { Transform(Marginal{})(std::nan("")); }, "NaN"));
}

}  // namespace
}  // namespace firn::field
