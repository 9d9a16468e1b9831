#include "server/inference/weakest_link.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <cmath>

#include "server/inference/detail/random.hpp"

namespace firn::inference {
namespace {

// Beam theory for three points, and a bar in tension.
LogSize bent(double volume) {
  return [volume](double shape) { return std::log(volume / (2 * (shape + 1) * (shape + 1))); };
}
LogSize pulled(double volume) {
  return [volume](double) { return std::log(volume); };
}

// A unit of volume has the scale 1.
double true_strength(const LogSize& size, double shape, double probability) {
  return std::pow(-std::log1p(-probability) / std::exp(size(shape)), 1 / shape);
}

// Tests end at the strength that this share of the bars would break under.
Bars bars_of(const LogSize& size, double shape, int count, detail::Random& random, double share_broken = 1) {
  Bars bars{size};
  for (int i = 0; i < count; ++i) {
    const double chance = random.uniform();
    bars.strengths.push_back(
        {true_strength(size, shape, std::min(chance, share_broken)), chance > share_broken});
  }
  return bars;
}

TEST(WeakestLinkCoverage, IntervalsHoldThePartsTrueStrength) {
  constexpr int repeats = 200;
  const LogSize part = pulled(1e4);
  for (const auto& [name, kinds, count, share_broken] : {std::tuple("thirty bars", 1, 30, 1.0),
                                                         {"ten bars", 1, 10, 1.0},
                                                         {"run-outs", 1, 40, 0.6},
                                                         {"two kinds", 2, 15, 1.0}}) {
    int held = 0, shapes = 0, alarms = 0;
    for (int repeat = 0; repeat < repeats; ++repeat) {
      detail::Random random(repeat, 0);
      std::vector<Bars> bars{bars_of(bent(500), 10, count, random, share_broken)};
      if (kinds == 2) bars.push_back(bars_of(pulled(300), 10, count, random));
      const WeakestLink link(bars, 0.95);
      held += link.strength(part, 1e-4).interval.contains(true_strength(part, 10, 1e-4)) ? 1 : 0;
      shapes += link.shape_interval().contains(10) ? 1 : 0;
      alarms += link.agreement_in_shape() < 0.01 || link.agreement_in_size() < 0.01 ? 1 : 0;
    }
    fmt::print("{}: of {}, {} hold the strength and {} the shape, with {} false alarms\n", name, repeats,
               held, shapes, alarms);
    // Three standard errors about 95 %.
    EXPECT_NEAR(held, 190, 9) << name;
    EXPECT_NEAR(shapes, 190, 9) << name;
    EXPECT_LE(alarms, 10) << name;
  }
}

TEST(WeakestLink, StrengthsGoAsTheEffectiveSizeToMinusOneOverTheShape) {
  detail::Random random(1, 0);
  const Bars bars = bars_of(pulled(2), 12, 4000, random);
  const WeakestLink link({bars}, 0.95);
  EXPECT_NEAR(link.shape(), 12, 0.4);
  EXPECT_NEAR(link.shape(), 1 / std::ranges::min(fit_families(bars.strengths), {}, &FamilyFit::aic).width,
              1e-4);
  EXPECT_NEAR(link.strength(pulled(200), 0.01).value / link.strength(pulled(2), 0.01).value,
              std::pow(100, -1 / link.shape()), 1e-12);
  EXPECT_NEAR(link.strength(pulled(1), std::nullopt).value, std::tgamma(1 + 1.0 / 12), 0.005);
  const Interval plain = link.strength(pulled(2), 0.5).interval,
                 doubted = link.strength(pulled(2), 0.5, 0.1).interval;
  EXPECT_LT(plain.upper / plain.lower, 1.01);
  EXPECT_NEAR(std::log(doubted.upper / doubted.lower), 0.2, 0.001);
}

TEST(WeakestLink, SaysWhenKindsOfBarContradictOneShape) {
  detail::Random random(2, 0);
  const Bars small = bars_of(pulled(1), 10, 30, random);
  const Bars even = bars_of(pulled(1), 25, 30, random);
  Bars as_strong = bars_of(pulled(1), 10, 30, random);
  as_strong.log_size = pulled(100);
  const WeakestLink no_size_effect({small, as_strong}, 0.95), two_shapes({small, even}, 0.95);
  EXPECT_LT(no_size_effect.agreement_in_size(), 1e-6);
  EXPECT_GT(no_size_effect.agreement_in_shape(), 0.01);
  EXPECT_LT(two_shapes.agreement_in_shape(), 1e-3);
  EXPECT_NEAR(two_shapes.own_fit(1).first, WeakestLink({even}, 0.95).shape(), 1e-9);
  EXPECT_TRUE(std::isnan(WeakestLink({small}, 0.95).agreement_in_size()));
}

TEST(WeakestLink, RefusesTooFewBarsAndEqualOnes) {
  detail::Random random(3, 0);
  EXPECT_THROW(WeakestLink({bars_of(pulled(1), 10, 7, random)}, 0.95), std::invalid_argument);
  EXPECT_THROW(WeakestLink({{pulled(1), std::vector<Strength>(20, {3e8})}}, 0.95), std::invalid_argument);
}

}  // namespace
}  // namespace firn::inference
