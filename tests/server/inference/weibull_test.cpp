#include <gmock/gmock.h>
#include <cmath>

#include <map>
#include "server/inference/weibull.hpp"
#include "tests/server/inference/synthetic.hpp"

namespace firn::inference {
namespace {

using testing::HasSubstr;

WeibullGroup fit_sample(int count, const std::function<double()>& draw, int resamples) {
  const Rows rows = sweep({}, count, [&](const Row&) { return draw(); });
  return fit_weibull(dataset({"peak_stress"}, rows), {}, {.resamples = resamples}).front();
}

// The expected values come from NumPy: bisection of the profile likelihood equation, a finite-difference
// Hessian, and the plain Anderson-Darling sum.
TEST(Weibull, AgreesWithAnIndependentCalculation) {
  const Dataset data = dataset(
      {"peak_stress"}, {{7120}, {8350}, {6410}, {9020}, {7780}, {8610}, {5930}, {8140}, {7490}, {8890}});
  const WeibullGroup fit = fit_weibull(data, {}).front();
  EXPECT_NEAR(fit.shape.value, 9.946978, 1e-4);
  EXPECT_NEAR(fit.scale.value, 8194.765, 0.01);
  EXPECT_NEAR(fit.shape.standard_error, 2.597987, 1e-4);
  EXPECT_NEAR(fit.scale.standard_error, 273.7414, 0.01);
  EXPECT_NEAR(fit.anderson_darling, 0.206072, 1e-5);
  ASSERT_EQ(fit.families.size(), 3);
  for (const FamilyFit& family : fit.families) {
    EXPECT_NEAR(family.aic,
                family.name == "weibull"  ? 169.24312
                : family.name == "gumbel" ? 169.09358
                                          : 171.01720,
                1e-4);
  }
  EXPECT_EQ(fit.points.front().value, 5930);
  EXPECT_DOUBLE_EQ(fit.points.front().probability, 0.7 / 10.4);

  const ModelFit model = fit_one(data, law_named("weibull"), "shape ~ 1");
  EXPECT_NEAR(model.aic, 169.24312, 1e-4);
  EXPECT_NEAR(predict(model, {}, fit.scale.value), 1 - std::exp(-1), 1e-12);
}

// The expected values are SciPy's, by Nelder and Mead's method on each censored likelihood.
TEST(Weibull, CountsCensoredValuesAsLowerBounds) {
  const Dataset data = dataset({"peak_stress", "censored"}, {{7120, 0},
                                                             {8300, 1},
                                                             {6410, 0},
                                                             {8300, 1},
                                                             {7780, 0},
                                                             {7000, 1},
                                                             {5930, 0},
                                                             {8140, 0},
                                                             {7490, 0},
                                                             {8300, 1}});
  const WeibullGroup fit = fit_weibull(data, {}).front();
  EXPECT_NEAR(fit.shape.value, 8.6597, 1e-3);
  EXPECT_NEAR(fit.scale.value, 8213.87, 0.1);
  const std::map<std::string, double> aics{
      {"weibull", 111.6210}, {"gumbel", 111.9674}, {"lognormal", 111.2443}};
  ASSERT_EQ(fit.families.size(), 3);
  for (const FamilyFit& family : fit.families) EXPECT_NEAR(family.aic, aics.at(family.name), 1e-3);
  // The third that broke has the rank 2 + (11 - 2)/(7 + 1).
  EXPECT_DOUBLE_EQ(fit.points[2].probability, (3.125 - 0.3) / 10.4);
}

TEST(Weibull, AGroupOfWhichFewOrNoneBrokeStaysInEveryModel) {
  Rows rows{{1, 5000, 0}, {1, 6100, 0}, {1, 5600, 0}, {1, 6900, 0}, {2, 6500, 0}};
  rows.insert(rows.end(), 4, {2, 7000, 1});
  rows.insert(rows.end(), 4, {3, 7000, 1});
  const Dataset data = dataset({"size", "peak_stress", "censored"}, rows);
  const auto fits = fit_models(data,
                               parse_models({"shape ~ size; scale ~ size", "scale ~ size", "shape ~ 1"},
                                            law_named("weibull"), data.names()),
                               {.resamples = 0});
  for (const ModelFit& fit : fits) EXPECT_EQ(fit.rows, rows.size());
  const ModelFit& shared = *std::ranges::find(fits, 4U, &ModelFit::parameter_count);
  EXPECT_GT(estimate(shared, "scale", {{"size", 2.0}}).value, 7000);
  EXPECT_THAT(estimate(shared, "scale", {{"size", 3.0}}).reason, HasSubstr("no sample of its group broke"));
  EXPECT_FALSE(estimate(*std::ranges::find(fits, 6U, &ModelFit::parameter_count), "shape", {{"size", 2.0}})
                   .determined);
}

// Narrow Weibull and Gumbel distributions are so alike that it takes thousands of values to part them.
TEST(Weibull, AicFindsTheFamily) {
  Random random(5, 0);
  EXPECT_EQ(fit_sample(
                5000, [&] { return 7000 * std::exp(random.gumbel() / 4); }, 0)
                .families.at(0)
                .name,
            "weibull");
  EXPECT_EQ(fit_sample(
                5000, [&] { return 7000 + 500 * random.gumbel(); }, 0)
                .families.at(0)
                .name,
            "gumbel");
  EXPECT_EQ(fit_sample(
                5000, [&] { return 7000 * std::exp(random.normal() / 4); }, 0)
                .families.at(0)
                .name,
            "lognormal");
}

TEST(Weibull, GoodnessOfFitHoldsItsLevelAndRejectsAnotherFamily) {
  Random random(6, 0);
  constexpr int trials = 100;
  double rejected = 0;
  for (int trial = 0; trial < trials; ++trial) {
    rejected += fit_sample(
                    10, [&] { return std::exp(random.gumbel() / 8); }, 100)
                    .p_value < 0.25;
  }
  EXPECT_NEAR(rejected / trials, 0.25, binomial_margin(0.25, trials));
  EXPECT_LT(fit_sample(
                200, [&] { return std::exp(random.normal()); }, 200)
                .p_value,
            0.01);
}

TEST(Weibull, RanksModelsOfShapeAndScale) {
  // Weakest-link scaling in two dimensions: the scale goes as size^(-2/shape).
  Random random(7, 0);
  const Dataset data = dataset({"size", "peak_stress"}, sweep({sizes}, 100, [&](const Row& p) {
                                 return 5000 * std::pow(p[0], -0.25) * std::exp(random.gumbel() / 8);
                               }));
  const auto fits = fit_models(
      data,
      parse_models({"scale ~ 1", "shape ~ size; scale ~ size", "link: scale ~ size^-0.25", "shape ~ size"},
                   law_named("weibull"), data.names()),
      {.resamples = 0});
  EXPECT_EQ(fits.front().model.name, "link");
  EXPECT_TRUE(estimate(fits.front(), "shape").interval.contains(8));
  EXPECT_TRUE(estimate(fits.front(), "scale").interval.contains(5000));
  for (const ModelFit& fit : fits) EXPECT_TRUE(std::isfinite(fit.aic)) << fit.model.name;
}

Dataset awkward_groups() {
  return dataset({"alpha", "peak_stress"},
                 {{0, 9}, {0, 9}, {0, 9}, {1, 7}, {1, 8}, {2, 5}, {2, 4}, {2, 7}, {2, 6}});
}

TEST(Weibull, ReportsTooFewAndIdenticalValues) {
  const auto groups = fit_weibull(awkward_groups(), {"alpha"});
  ASSERT_EQ(groups.size(), 3);
  for (const auto parameter : {&WeibullGroup::shape, &WeibullGroup::scale}) {
    EXPECT_FALSE((groups[0].*parameter).determined);
    EXPECT_THAT((groups[0].*parameter).reason, HasSubstr("identical"));
    EXPECT_THAT((groups[1].*parameter).reason, HasSubstr("too few values"));
    EXPECT_TRUE((groups[2].*parameter).determined);
  }
  EXPECT_TRUE(groups[0].families.empty());
}

TEST(Weibull, ComparesModelsOnTheSameRows) {
  const Dataset data = awkward_groups();
  const auto fits = fit_models(
      data, parse_models({"hopeless: scale ~ peak_stress", "shape ~ 1", "shape ~ alpha; scale ~ alpha"},
                         law_named("weibull"), data.names()));
  EXPECT_EQ(fits[0].rows_left_out.size(), 5);
  EXPECT_NEAR(fits[0].aic, fits[1].aic, 1e-9);
  EXPECT_EQ(fits[2].model.name, "hopeless");
  EXPECT_TRUE(std::isnan(fits[2].aic));
}

}  // namespace
}  // namespace firn::inference
