// Sizes drawn from known laws, by rejection from a pure power law.
#include <gmock/gmock.h>

#include <cmath>

#include "server/inference/avalanches.hpp"
#include "tests/server/inference/synthetic.hpp"

namespace firn::inference {
namespace {

using testing::HasSubstr;

Row bursts(Random& random, std::size_t count, double exponent, double cutoff, bool are_counts) {
  Row sizes;
  while (sizes.size() < count) {
    double size = std::pow(random.uniform(), -1 / (exponent - 1)), share = 1;
    if (are_counts) {
      // A whole number gets the integral over its unit, which is least beside s^−τ for the largest ones.
      size = std::floor(size);
      share = std::pow(size, -exponent) * (1 - std::pow(2, 1 - exponent)) /
              (std::pow(size, 1 - exponent) - std::pow(size + 1, 1 - exponent));
    }
    if (size < 1e7 && random.uniform() < share * std::exp(-size / cutoff)) sizes.push_back(size);
  }
  return sizes;
}

TEST(Avalanches, IntervalsHoldTheLawsOwnValues) {
  constexpr int trials = 40;
  struct Known {
    double exponent, cutoff;
    bool are_counts;
  };
  Random random(1, 0);
  int exponents = 0, cutoffs = 0;
  for (const auto [exponent, cutoff, are_counts] :
       {Known{1.5, 300, true}, {2.5, 40, true}, {1.6, 500, false}}) {
    double mean = 0;
    for (int trial = 0; trial < trials; ++trial) {
      const AvalancheFit fit = fit_avalanches({bursts(random, 4000, exponent, cutoff, are_counts)});
      ASSERT_EQ(fit.is_discrete, are_counts);
      mean += fit.best_exponent / trials;
      exponents += fit.exponent.interval.lower < exponent && exponent < fit.exponent.interval.upper ? 1 : 0;
      cutoffs += fit.cutoff.interval.lower < cutoff && cutoff < fit.cutoff.interval.upper ? 1 : 0;
    }
    EXPECT_NEAR(mean, exponent, 0.03);
  }
  RecordProperty("held", std::to_string(exponents) + " and " + std::to_string(cutoffs));
  for (const int held : {exponents, cutoffs})
    EXPECT_NEAR(held / (3.0 * trials), 0.95, binomial_margin(0.95, 3 * trials));
}

TEST(Avalanches, APurePowerLawGetsNoCutoff) {
  Random random(2, 0);
  int without = 0;
  double mean = 0;
  for (int trial = 0; trial < 100; ++trial) {
    const AvalancheFit fit = fit_avalanches({bursts(random, 5000, 2.5, HUGE_VAL, true)});
    mean += fit.best_exponent / 100;
    without += fit.cutoff.reason.find("without any cut-off") != std::string::npos ? 1 : 0;
  }
  EXPECT_NEAR(mean, 2.5, 0.05);
  EXPECT_GE(without / 100.0, 0.95 - binomial_margin(0.95, 100));
}

TEST(Avalanches, SmallSizesThatASensorMissedAreLeftOut) {
  Random random(3, 0);
  Row heard = bursts(random, 30000, 1.8, 2000, false);
  std::erase_if(heard, [&](double size) { return random.uniform() > std::pow(size / 8, 2); });
  const AvalancheFit fit = fit_avalanches({heard});
  EXPECT_GT(fit.smallest, 6);
  EXPECT_NEAR(fit.exponent.value, 1.8, 0.08);
}

TEST(Avalanches, OtherSizesGetAReasonAndNoNumber) {
  Random random(4, 0);
  Row narrow, two_kinds;
  for (int i = 0; i < 2000; ++i) {
    narrow.push_back(1 + 4 * random.uniform());
    two_kinds.push_back((i % 2 == 0 ? 1 : 1000) * (1 + random.uniform()));
  }
  const std::pair<Row, const char*> cases[] = {{bursts(random, 30, 2, 100, true), "fewer than 50"},
                                               {narrow, "less than a decade"},
                                               {two_kinds, "no power law"}};
  for (const auto& [sizes, reason] : cases) {
    const AvalancheFit fit = fit_avalanches({sizes});
    EXPECT_THAT(fit.exponent.reason, HasSubstr(reason));
    EXPECT_TRUE(std::isnan(fit.exponent.value));
  }
}

}  // namespace
}  // namespace firn::inference
