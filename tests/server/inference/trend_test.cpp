#include <gmock/gmock.h>
#include <cmath>

#include "server/inference/trend.hpp"
#include "tests/server/inference/synthetic.hpp"

namespace firn::inference {
namespace {

using testing::HasSubstr;

const Row ms{3, 4, 5, 6, 8, 10, 12};

Trend trend_of(int repeats, const std::function<double(double)>& y) {
  const Rows rows = sweep({ms}, repeats, [&](const Row& p) { return y(p[0]); });
  return test_trend(dataset({"m", "peak_stress"}, rows)).front();
}

// The p values come from integrating Student's density in NumPy.
TEST(Trend, ReducesToTheTwoSampleTests) {
  const Rows rows{{0, 4, 10.1}, {1, 4, 12.3}, {2, 4, 9.4},  {3, 4, 11.8}, {4, 4, 13.0},
                  {0, 8, 10.9}, {1, 8, 12.8}, {2, 8, 10.5}, {3, 8, 12.1}, {4, 8, 14.2}};
  const Trend apart = test_trend(dataset({"realization", "m", "peak_stress"}, rows)).front();
  EXPECT_NEAR(apart.slope, 0.78 / 4, 1e-12);
  EXPECT_NEAR(apart.p_value, 0.4358682, 1e-6);          // Welch's test.
  EXPECT_NEAR(apart.one_way_p_value, 0.4358624, 1e-6);  // The pooled test.
  EXPECT_NEAR(apart.relative_change, 0.78 / 11.71, 1e-12);
  const Trend paired = test_trend(dataset({"cluster", "m", "peak_stress"}, rows)).front();
  EXPECT_NEAR(paired.p_value, 0.0104251, 1e-6);
  EXPECT_NEAR(paired.one_way_p_value, 0.0104251, 1e-6);
}

TEST(Trend, SlopeIntervalsCoverAndFalseTrendsAreRare) {
  Random random(8, 0);
  constexpr int trials = 400;
  double covered = 0;
  double trends = 0;
  for (int trial = 0; trial < trials; ++trial) {
    const Trend trend = trend_of(10, [&](double) { return 100 + 10 * random.normal(); });
    covered += trend.slope_interval.contains(0);
    trends += trend.verdict == Verdict::trend;
  }
  EXPECT_NEAR(covered / trials, 0.95, binomial_margin(0.95, trials));
  EXPECT_LT(trends / trials, 0.05 + binomial_margin(0.05, trials));
}

TEST(Trend, FindsWhereScatteredResultsSettle) {
  Random random(9, 0);
  const Trend trend = trend_of(10, [&](double m) { return (m == 3 ? 80 : 100) + random.normal(); });
  EXPECT_EQ(trend.verdict, Verdict::converged);
  EXPECT_EQ(trend.converged_from, 4);
  EXPECT_LT(trend.one_way_p_value, 1e-6);
  EXPECT_EQ(trend_of(10, [&](double m) { return 100 + 3 * m + random.normal(); }).verdict, Verdict::trend);
}

TEST(Trend, WideScatterIsNoProofOfConvergence) {
  double sign = 1;
  const Trend trend = trend_of(10, [&](double) { return 100 + 20 * (sign = -sign); });
  EXPECT_EQ(trend.verdict, Verdict::not_decidable);
  EXPECT_THAT(trend.reason, HasSubstr("add realizations"));
}

TEST(Trend, SharedFieldsCancelEvenWithARunMissing) {
  Random random(10, 0);
  Rows rows = sweep({{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, ms}, 1,
                    [&](const Row& p) { return 70 + 6 * p[0] + 0.5 * random.normal(); });
  EXPECT_EQ(test_trend(dataset({"cluster", "m", "peak_stress"}, rows)).front().converged_from, 3);
  EXPECT_EQ(test_trend(dataset({"other", "m", "peak_stress"}, rows)).front().verdict, Verdict::not_decidable);
  rows.pop_back();
  const Trend gapped = test_trend(dataset({"cluster", "m", "peak_stress"}, rows)).front();
  EXPECT_NE(gapped.verdict, Verdict::trend);
  EXPECT_GT(gapped.one_way_p_value, 0.05);
}

TEST(Trend, JudgesDeterministicResults) {
  // 1 + 1/m^2 is 5.5 % above its last value at m = 4, and 3.3 % at m = 5.
  EXPECT_EQ(trend_of(1, [](double m) { return 1 + 1 / (m * m); }).converged_from, 5);
  EXPECT_EQ(trend_of(1, [](double) { return 7; }).converged_from, 3);
  EXPECT_EQ(trend_of(3, [](double) { return 0; }).converged_from, 3);
  // Its last three values lie within 5 %, but it is a straight line.
  EXPECT_EQ(trend_of(1, [](double m) { return 100 + 1.2 * m; }).verdict, Verdict::trend);
  EXPECT_EQ(trend_of(1, [](double m) { return 100 + 20 * std::sin(2 * m); }).verdict, Verdict::not_decidable);
}

TEST(Trend, TestsEachGroupAlone) {
  const Dataset data = dataset({"alpha", "m", "modulus"}, {{0, 4, 100}, {0, 8, 101}, {1, 4, 50}});
  const auto trends = test_trend(data, {.y = "modulus", .group_by = {"alpha"}});
  ASSERT_EQ(trends.size(), 2);
  EXPECT_EQ(trends[0].verdict, Verdict::converged);
  EXPECT_TRUE(std::isnan(trends[0].p_value));
  EXPECT_THAT(trends[1].reason, HasSubstr("single value"));
  EXPECT_THAT(refusal([&] { test_trend(data, {.tolerance = 5}); }), HasSubstr("such as 0.05"));
  EXPECT_THAT(refusal([&] { test_trend(data, {.group_by = {"m"}}); }),
              HasSubstr("both the axis and a group"));
}

}  // namespace
}  // namespace firn::inference
