#include "server/inference/aim.hpp"

#include <gtest/gtest.h>
#include <cmath>
#include <iostream>

#include "server/inference/detail/distributions.hpp"
#include "tests/server/inference/synthetic.hpp"

namespace firn::inference {
namespace {

constexpr Aim two_percent{.precision = 0.02, .most = 2000};

Row grown(const Aim& aim, const std::function<double()>& draw) {
  Row strengths;
  for (std::int64_t wanted = 0; (wanted = realizations_wanted(aim, strengths)) > std::ssize(strengths);) {
    while (std::ssize(strengths) < wanted) strengths.push_back(draw());
  }
  return strengths;
}

TEST(Aim, TheStatedIntervalCoversTheMeanThatMadeItStop) {
  constexpr int trials = 2000;
  for (const double shape : {60.0, 28.0, 20.0, 12.0, 6.0}) {
    const double truth = std::tgamma(1 + 1 / shape),
                 variation = std::sqrt(std::tgamma(1 + 2 / shape) / (truth * truth) - 1);
    double stated = 0, plain = 0, runs = 0;
    for (int trial = 0; trial < trials; ++trial) {
      Random random(13, trial);
      const Row strengths = grown(two_percent, [&] { return std::exp(random.gumbel() / shape); });
      const auto count = static_cast<double>(strengths.size());
      const double miss = std::abs(mean(strengths) - truth);
      ASSERT_LE(precision_of(strengths), 0.02);
      stated += miss <= precision_of(strengths) * mean(strengths) ? 1.0 / trials : 0;
      plain += miss <= detail::t_critical(0.95, count - 1) * sample_deviation(strengths) / std::sqrt(count)
                   ? 1.0 / trials
                   : 0;
      runs += count / trials;
    }
    // A fixed number would need (1.96 cv / precision)².
    const double needed = std::pow(1.96 * variation / 0.02, 2);
    std::cout << "coverage: cv " << variation << ": stated " << stated << ", Student's " << plain << ", "
              << runs << " runs for " << needed << '\n';
    EXPECT_GE(stated, 0.95 - binomial_margin(0.95, trials));
    EXPECT_LT(runs, 1.3 * needed + Aim::usual_least);
  }
}

TEST(Aim, RunsBeyondAStageChangeNothing) {
  Random random(14, 0);
  const auto draw = [&] { return 1 + 0.1 * random.normal(); };
  Row strengths = grown(two_percent, draw);
  const auto wanted = std::ssize(strengths);
  for (std::int64_t known = 0; known < wanted; ++known) {
    const std::int64_t next = realizations_wanted(two_percent, std::span(strengths).first(known));
    EXPECT_TRUE(next > known && next <= wanted) << known;
  }
  strengths.insert(strengths.end(), 50, 100);
  EXPECT_EQ(realizations_wanted(two_percent, strengths), wanted);
}

TEST(Aim, StopsAtItsMostOrWithoutStrengths) {
  Random random(15, 0);
  EXPECT_EQ(grown({.precision = 0.001, .most = 70}, [&] { return 1 + 0.1 * random.normal(); }).size(), 70);
  EXPECT_EQ(grown(two_percent, [] { return not_available; }).size(), Aim::usual_least);
  // Two strengths that happen to agree are no reason to stop.
  int drawn = 0;
  EXPECT_EQ(grown(two_percent, [&] { return ++drawn % 8 == 0 ? 1 : not_available; }).size(), 64);
}

}  // namespace
}  // namespace firn::inference
