#include "server/inference/tail.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

#include "server/inference/detail/distributions.hpp"
#include "server/inference/detail/random.hpp"

namespace firn::inference {
namespace {

using Field = std::vector<double>;

// A strength that is a function of some standard normal variables, and its exact quantiles.
struct CheapSample {
  const char* name;
  std::size_t variables;
  std::function<double(const Field&)> strength;
  std::function<double(double)> quantile;
};

double normal_below(double z) { return std::erfc(-z / std::sqrt(2)) / 2; }

const CheapSample log_normal{
    "the mean of 30 variables", 30,
    [](const Field& z) { return std::exp(0.2 * std::accumulate(z.begin(), z.end(), 0.0) / std::sqrt(30)); },
    [](double p) { return std::exp(0.2 * detail::normal_quantile(p)); }};

// Each of its links has Weibull's distribution with the shape 8, and so has the chain.
const CheapSample chain_of_links{
    "the weakest of 40 links", 40,
    [](const Field& z) { return std::pow(-40 * std::log1p(-normal_below(std::ranges::min(z))), 1.0 / 8); },
    [](double p) { return std::pow(-std::log1p(-p), 1.0 / 8); }};

// The sum of two squares is exponential, so every direction is as bad.
const CheapSample round_flaw{"the length of a vector", 10,
                             [](const Field& z) { return 1 / (1 + std::hypot(z[0], z[1])); },
                             [](double p) { return 1 / (1 + std::sqrt(-2 * std::log(p))); }};

SubsetSimulation simulate_tail(
    const CheapSample& sample, const TailAim& aim, std::int64_t repeat,
    const std::function<std::optional<Strength>(std::size_t, double)>& report = {}) {
  std::vector<std::int64_t> seeds(aim.per_level);
  std::iota(seeds.begin(), seeds.end(), 1 + repeat * aim.per_level);
  std::vector<Field> fields;
  return {aim, seeds, [&](const SubsetSimulation::Run& run) -> std::optional<Strength> {
            detail::Random random(run.seed, 0);
            const double stride = run.stride / 100.0;
            Field field(sample.variables);
            for (std::size_t i = 0; i < field.size(); ++i) {
              field[i] = random.normal();
              if (run.parent)
                field[i] = std::sqrt(1 - stride * stride) * fields[*run.parent][i] + stride * field[i];
            }
            const double strength = sample.strength(fields.emplace_back(field));
            return report ? report(fields.size() - 1, strength) : Strength{strength};
          }};
}

TEST(TailCoverage, IntervalsHoldTheClosedFormsInNineOfTenRepeats) {
  constexpr int repeats = 100;
  for (const CheapSample& sample : {log_normal, chain_of_links, round_flaw}) {
    for (const std::int64_t per_level : {50, 100, 200, 500}) {
      std::map<double, int> held;
      double sum = 0, squares = 0, widths = 0;
      for (int repeat = 0; repeat < repeats; ++repeat) {
        const Tail tail(simulate_tail(sample, {1e-6, per_level}, repeat));
        for (const double p : {0.03, 1e-3, 2e-5, 1e-6})
          held[p] += tail.quantile(p, 0.95).interval.contains(sample.quantile(p)) ? 1 : 0;
        const auto [value, interval] = tail.quantile(1e-6, 0.95);
        sum += std::log(value / sample.quantile(1e-6)) / repeats;
        squares += std::pow(std::log(value / sample.quantile(1e-6)), 2) / repeats;
        widths += (interval.upper - interval.lower) / (2 * value) / repeats;
      }
      fmt::print(
          "{}, {} a level: at 1e-6 the bias is {:+.1f} %, the error {:.1f} % and the interval ±{:.1f} %;",
          sample.name, per_level, 100 * sum, 100 * std::sqrt(squares), 100 * widths);
      for (const auto& [p, count] : held) {
        fmt::print(" {} hold at {};", count, p);
        EXPECT_GE(count, 90) << sample.name << " at " << p << " with " << per_level;
      }
      fmt::print("\n");
      if (per_level < 500) continue;
      EXPECT_LT(std::abs(sum), std::sqrt(squares) / 2) << sample.name;
      EXPECT_LT(widths, 3.5 * std::sqrt(squares)) << sample.name;
    }
  }
}

TEST(Tail, HasTheRunsThatItsAimPromisesAndSteersItsChains) {
  const SubsetSimulation simulation = simulate_tail(log_normal, {1e-6}, 0);
  // 500 fair samples, and nine steps of 50 chains at each of five further levels.
  ASSERT_EQ(simulation.runs().size(), 500 + 5 * 9 * 50);
  std::set<std::int64_t> seeds;
  for (const SubsetSimulation::Run& run : simulation.runs()) {
    EXPECT_EQ(run.level, simulation.aim().level_of(std::ssize(seeds) + 1));
    EXPECT_TRUE(seeds.insert(run.seed).second);
  }
  for (const SubsetSimulation::Level& level : std::span(simulation.levels()).subspan(1))
    EXPECT_NEAR(static_cast<double>(level.accepted) / 450, 0.44, 0.08);
  EXPECT_EQ(TailAim{5e-6}.levels(), 6);
  EXPECT_EQ(TailAim{1e-5}.levels(), 5);
}

TEST(Tail, WaitsForAWholeStageAndThenAsksForTheSameRuns) {
  const SubsetSimulation whole = simulate_tail(log_normal, {1e-3, 100}, 0);
  const SubsetSimulation waiting =
      simulate_tail(log_normal, {1e-3, 100}, 0, [](std::size_t run, double strength) {
        return run == 203 ? std::nullopt : std::optional(Strength{strength});
      });
  ASSERT_EQ(waiting.runs().size(), 210);
  for (std::size_t i = 0; i < 210; ++i) EXPECT_EQ(waiting.runs()[i].seed, whole.runs()[i].seed);
  EXPECT_EQ(Tail(waiting).levels(), 2);
  EXPECT_FALSE(Tail(waiting).reaches(1e-3));
  EXPECT_EQ(Tail(waiting).quantile(0.01, 0.95).value, Tail(whole).quantile(0.01, 0.95).value);
}

TEST(Tail, TakesUnbrokenSamplesForStrongAndSaysWhenThatMayBeWrong) {
  const auto stopped_at = [](double limit) {
    return simulate_tail(log_normal, {1e-3, 100}, 0, [=](std::size_t, double strength) {
      return Strength{std::min(strength, limit), strength > limit};
    });
  };
  const Tail whole(simulate_tail(log_normal, {1e-3, 100}, 0));
  EXPECT_EQ(Tail(stopped_at(1)).quantile(1e-3, 0.95).value, whole.quantile(1e-3, 0.95).value);
  EXPECT_EQ(Tail(stopped_at(1)).doubtful_runs(), 0);
  EXPECT_TRUE(stopped_at(0.6).is_stranded());
  EXPECT_EQ(Tail(stopped_at(0.6)).levels(), 0);
  const Tail early(simulate_tail(log_normal, {1e-3, 100}, 0, [](std::size_t run, double strength) {
    return run < 3 ? Strength{0.1, true} : Strength{strength};
  }));
  EXPECT_EQ(early.doubtful_runs(), 3);
}

TEST(Tail, GoesThroughEqualStrengthsAndSaysThatItsChainsStick) {
  // Half a per cent have the strength 2, and one in ten thousand has 1.
  const CheapSample stairs{"stairs", 1, [](const Field& z) {
                             return normal_below(z[0]) < 1e-4 ? 1.0 : normal_below(z[0]) < 5e-3 ? 2.0 : 3.0;
                           }};
  const Tail tail(simulate_tail(stairs, {1e-6}, 0));
  EXPECT_EQ(tail.quantile(0.03, 0.95).value, 3);
  EXPECT_EQ(tail.quantile(1e-3, 0.95).value, 2);
  EXPECT_TRUE(tail.is_stuck());
  EXPECT_FALSE(Tail(simulate_tail(log_normal, {1e-6}, 0)).is_stuck());
}

TEST(Tail, SaysWhichFamilyHolds) {
  for (const auto& [sample, right, wrong] :
       {std::tuple(log_normal, "lognormal", "weibull"), {chain_of_links, "weibull", "lognormal"}}) {
    int holds = 0;
    for (int repeat = 0; repeat < 20; ++repeat) {
      const Tail tail(simulate_tail(sample, {1e-6}, repeat));
      for (const TailVerdict& verdict : tail.verdicts()) {
        if (verdict.family.name == right) holds += verdict.holds_to == tail.reach() ? 1 : 0;
        if (verdict.family.name == wrong) {
          EXPECT_GT(verdict.holds_to, 1e-4) << wrong;
        }
      }
    }
    EXPECT_GE(holds, 18) << right;
  }
}

TEST(Tail, AnEmpiricalQuantileLiesBetweenTheRanksOfTheBinomialDistribution) {
  std::vector<double> ranks(100);
  std::iota(ranks.begin(), ranks.end(), 1);
  // The textbook's interval for the median of a hundred.
  const Quantile median = empirical_quantile(ranks, 0.5, 0.95).value();
  EXPECT_EQ(std::tuple(median.interval.lower, median.value, median.interval.upper), std::tuple(40, 50.5, 61));
  // None of a hundred lies under the 3 % quantile 4.8 % of the time, and none under the 4 % one 1.7 %.
  EXPECT_FALSE(empirical_quantile(ranks, 0.03, 0.95));
  EXPECT_EQ(empirical_quantile(ranks, 0.04, 0.95).value().interval.lower, 1);
  EXPECT_FALSE(empirical_quantile(ranks, 0.97, 0.95));
}

}  // namespace
}  // namespace firn::inference
