#include "model/field/estimate.hpp"

#include "tests/model/field/support.hpp"

// Expected values are the parameters that made each map.
namespace firn::field {
namespace {

Map make_map(const Grid& grid, const Correlation& correlation, const Marginal& marginal, int seed = 1) {
  return {grid.counts, Transform(marginal).apply(gaussian_field({grid, correlation}, seed))};
}

void expect_recovered(const Measured& measured, double truth) {
  EXPECT_NEAR(measured.value, truth, 3 * measured.error);
  EXPECT_LT(measured.error, 0.1 * truth);
}

bool warns(const Estimate& result, const std::string& words) {
  for (const auto& warning : result.warnings) {
    if (warning.find(words) != std::string::npos) return true;
  }
  return false;
}

TEST(Estimate, RecoversALayeredLogNormalAroundPores) {
  const Grid grid{{300, 200, 1}, 2, 0.5};
  Map map = make_map(grid, {.lengths = {3, 1, 1}}, {.cv = cv_from_alpha(0.8)});
  const auto pores = gaussian_field({grid}, 2);
  for (std::size_t i = 0; i < pores.size(); ++i) map.values[i] *= pores[i] > 1 ? 0.0F : 200.0F;
  const Estimate result = estimate(map, grid.spacing);
  expect_recovered(result.alpha, 0.8);
  expect_recovered(result.cv, cv_from_alpha(0.8));
  expect_recovered(result.mean, 200);
  expect_recovered(result.lengths[0], 3);
  expect_recovered(result.lengths[1], 1);
  expect_recovered(result.length, std::sqrt(3));
  EXPECT_EQ(result.lengths[2].value, 0);
  EXPECT_NEAR(result.porosity, 0.1587, 0.02);  // P(phi > 1)
  EXPECT_EQ(result.marginal, MarginalFamily::log_normal);
  EXPECT_EQ(result.correlation, CorrelationFamily::exponential);
  EXPECT_TRUE(result.warnings.empty());
}

TEST(Estimate, RecoversEachAxisIn3D) {
  const Estimate result = estimate(make_map({{48, 40, 32}, 3, 1}, {.lengths = {3, 2, 1.2}}, {.cv = 0.5}), 1);
  expect_recovered(result.cv, 0.5);
  expect_recovered(result.lengths[0], 3);
  expect_recovered(result.lengths[1], 2);
  expect_recovered(result.lengths[2], 1.2);
}

TEST(Estimate, TellsTheFamiliesApart) {
  using enum MarginalFamily;
  for (const auto family : families) {
    for (const auto marginal : {weibull, gamma, uniform}) {
      const Estimate result =
          estimate(make_map({{200, 200, 1}}, {family, {2, 2, 2}, 1.5}, {marginal, 0.45}), 1);
      EXPECT_EQ(result.correlation, family);
      EXPECT_EQ(result.marginal, marginal);
      expect_recovered(result.cv, 0.45);
      expect_recovered(result.length, 2);
    }
  }
}

TEST(Estimate, SeesTheGaussianFieldUnderSteps) {
  const Grid grid{{256, 256, 1}};
  const Correlation correlation{.lengths = {4, 4, 4}};
  const Estimate phases = estimate(make_map(grid, correlation, {MarginalFamily::two_phase, 0.4, 0.3}), 1);
  EXPECT_EQ(phases.marginal, MarginalFamily::two_phase);
  EXPECT_NEAR(phases.phase_fraction, 0.3, 0.04);
  expect_recovered(phases.length, 4);
  const Estimate levels =
      estimate(make_map(grid, correlation, {.family = MarginalFamily::empirical, .samples = {1, 2, 9}}), 1);
  EXPECT_EQ(levels.marginal, MarginalFamily::empirical);
  expect_recovered(levels.length, 4);
}

TEST(Estimate, CorrectsForSubtractingTheSampleMean) {
  // At six lengths a side, the variance about the sample mean is about 11 % low.
  Average variance;
  Average length;
  for (int seed = 0; seed < 150; ++seed) {
    const Estimate result =
        estimate(make_map({{36, 36, 1}}, {.lengths = {6, 6, 6}}, {.cv = cv_from_alpha(0.3)}, seed), 1);
    variance.add(std::pow(result.alpha.value / 0.3, 2));
    if (result.correlation == CorrelationFamily::exponential) length.add(result.length.value);
  }
  EXPECT_NEAR(variance.mean(), 1, 3 * variance.error());
  EXPECT_LT(3 * variance.error(), 0.11);
  EXPECT_NEAR(length.mean(), 6, 3 * length.error());
}

TEST(Estimate, WarnsOfLengthsThatTheMapCannotShow) {
  const Grid grid{{64, 64, 1}};
  EXPECT_TRUE(warns(estimate(make_map(grid, {.lengths = {0.1, 0.1, 1}}, {.cv = 1}), 1), "under a pixel"));
  EXPECT_TRUE(warns(estimate(make_map(grid, {.lengths = {60, 60, 1}}, {.cv = 1}), 1), "not small against"));
  Map ramp{grid.counts};
  for (int row = 1; row <= 64; ++row) ramp.values.insert(ramp.values.end(), 64, static_cast<float>(row));
  const Estimate result = estimate(ramp, 1);
  EXPECT_TRUE(warns(result, "not small against"));
  EXPECT_TRUE(std::isfinite(result.cv.value));
}

TEST(Estimate, SaysThatAConstantMapHasNoDisorder) {
  const Estimate result = estimate({{2, 2, 1}, {3, 3, 0, 3}}, 1);
  EXPECT_TRUE(result.constant);
  EXPECT_EQ(result.alpha.value, 0);
  EXPECT_EQ(result.mean.value, 3);
  EXPECT_EQ(result.porosity, 0.25);
  EXPECT_TRUE(warns(result, "no correlation length"));
}

TEST(Estimate, RefusesTooLittleData) {
  const Map tiny{{2, 2, 1}, {1, 2, 3, 4}};
  EXPECT_TRUE(refuses([&] { estimate(tiny, 0); }, "pixel size"));
  EXPECT_TRUE(refuses([&] { estimate(tiny, 1); }, "at least 16"));
  Map checkerboard{{7, 7, 1}};
  for (int i = 0; i < 49; ++i) checkerboard.values.push_back(static_cast<float>(i % 2 * i));
  EXPECT_TRUE(refuses([&] { estimate(checkerboard, 1); }, "no two solid pixels"));
}

}  // namespace
}  // namespace firn::field
