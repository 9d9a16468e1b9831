#include <gtest/gtest.h>
#include <cmath>
#include <iostream>

#include "server/inference/fit.hpp"
#include "tests/server/inference/synthetic.hpp"

namespace firn::inference {
namespace {

constexpr int trials = 300;

struct Coverage {
  std::array<double, 2> wald{};
  std::array<double, 2> bootstrap{};
};

// The share of seeded studies whose 95 % intervals hold the two true parameters.
Coverage coverage(const Law& law, const std::vector<std::string>& names, std::array<double, 2> truth,
                  Errors errors, const std::function<Rows(Random&)>& study) {
  Coverage share;
  for (int trial = 0; trial < trials; ++trial) {
    Random random(4, trial);
    const FitOptions options{.errors = errors, .resamples = 200, .seed = 100U + trial};
    const ModelFit fit = fit_models(dataset(names, study(random)), {plain_model(law)}, options).front();
    for (std::size_t i = 0; i < 2; ++i) {
      share.wald[i] += fit.parameters[i].interval.contains(truth[i]) / double{trials};
      share.bootstrap[i] +=
          fit.parameters[i].bootstrap.value_or(Interval()).contains(truth[i]) / double{trials};
    }
  }
  std::cout << "coverage: Wald " << share.wald[0] << ", " << share.wald[1] << "; bootstrap "
            << share.bootstrap[0] << ", " << share.bootstrap[1] << '\n';
  return share;
}

void expect_nominal(const std::array<double, 2>& shares) {
  for (const double share : shares) EXPECT_NEAR(share, 0.95, binomial_margin(0.95, trials));
}

Coverage irwin_coverage(const Row& lengths, int repeats, Errors errors,
                        const std::function<double(double, double)>& disturb) {
  return coverage(
      law_named("irwin"), {"notch_half_length", "peak_stress"}, {1200, 0.004}, errors, [&](Random& random) {
        return sweep({lengths}, repeats,
                     [&](const Row& p) { return disturb(irwin(1200, 0.004, p[0]), random.normal()); });
      });
}

TEST(Coverage, TenRealizationsAPoint) {
  const Coverage share =
      irwin_coverage(notches, 10, Errors::absolute, [](double y, double z) { return y + 600 * z; });
  expect_nominal(share.wald);
  expect_nominal(share.bootstrap);
}

TEST(Coverage, RelativeErrors) {
  const Coverage share = irwin_coverage(notches, 10, Errors::relative,
                                        [](double y, double z) { return y * std::exp(0.15 * z); });
  expect_nominal(share.wald);
  expect_nominal(share.bootstrap);
}

TEST(Coverage, BootstrapSurvivesUnequalScatter) {
  expect_nominal(irwin_coverage(notches, 10, Errors::absolute, [](double y, double z) {
                   return y + 1e-5 * y * y * z;
                 }).bootstrap);
}

TEST(Coverage, OneRunAPoint) {
  Row lengths;
  for (int i = 0; i < 20; ++i) lengths.push_back(0.001 * std::pow(1.2, i));
  const Coverage share =
      irwin_coverage(lengths, 1, Errors::absolute, [](double y, double z) { return y + 400 * z; });
  expect_nominal(share.wald);
  expect_nominal(share.bootstrap);
}

TEST(Coverage, SharedFieldsNeedTheBootstrap) {
  const Coverage share =
      coverage(law_named("irwin"), {"cluster", "notch_half_length", "peak_stress"}, {1200, 0.004},
               Errors::absolute, [](Random& random) {
                 Row fields(10);
                 for (double& field : fields) field = 1 + 0.15 * random.normal();
                 return sweep({{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, notches}, 1, [&](const Row& p) {
                   return irwin(1200, 0.004, p[1]) * fields[std::lround(p[0])] + 100 * random.normal();
                 });
               });
  expect_nominal(share.bootstrap);
  // A field's factor cancels from a0, which an interval that ignores the pairing cannot know.
  EXPECT_GT(share.wald[1], 0.95 + binomial_margin(0.95, trials));
}

TEST(Coverage, Duxbury) {
  const Coverage share = coverage(
      law_named("duxbury"), {"size", "peak_stress"}, {3e4, 0.001}, Errors::absolute, [](Random& random) {
        return sweep({sizes}, 10,
                     [&](const Row& p) { return duxbury(3e4, 0.001, p[0]) + 300 * random.normal(); });
      });
  expect_nominal(share.wald);
  expect_nominal(share.bootstrap);
}

TEST(Coverage, WeibullOfTenValues) {
  expect_nominal(
      coverage(law_named("weibull"), {"peak_stress"}, {8, 7000}, Errors::absolute, [](Random& random) {
        return sweep({}, 10, [&](const Row&) { return 7000 * std::exp(random.gumbel() / 8); });
      }).bootstrap);
}

TEST(Coverage, WeibullOfTwentyValuesOfWhichAThirdAreCensored) {
  expect_nominal(coverage(law_named("weibull"), {"peak_stress", "censored"}, {8, 7000}, Errors::absolute,
                          [](Random& random) {
                            Rows rows;
                            while (rows.size() < 20) {
                              const double strength = 7000 * std::exp(random.gumbel() / 8),
                                           limit = 7100 + 500 * random.normal();
                              rows.push_back({std::min(strength, limit), strength > limit ? 1.0 : 0.0});
                            }
                            return rows;
                          })
                     .bootstrap);
}

}  // namespace
}  // namespace firn::inference
