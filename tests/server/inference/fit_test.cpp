#include <gmock/gmock.h>
#include <cmath>

#include "server/inference/fit.hpp"
#include "tests/server/inference/synthetic.hpp"

namespace firn::inference {
namespace {

using testing::HasSubstr;

Dataset noisy(double scatter = 0.05) {
  Random random(1, 0);
  return dataset({"alpha", "notch_half_length", "peak_stress"},
                 sweep({{0.5, 1}, notches}, 10, [&](const Row& p) {
                   return irwin(1200, 0.01 * p[0], p[1]) * std::exp(scatter * random.normal());
                 }));
}

TEST(Fit, RecoversExactIrwinDataWithScaleTerms) {
  const auto truth = [](const Row& p) { return irwin(2e4 * (1 + p[0]) * std::sqrt(p[1]), 0.5 * p[1], p[2]); };
  const Dataset data = dataset({"alpha", "horizon", "a", "peak_stress"},
                               sweep({{0, 1}, {0.002, 0.008}, {0, 0.004, 0.016}}, 1, truth));
  for (const Errors errors : {Errors::absolute, Errors::relative}) {
    const ModelFit fit = fit_one(data, law_named("irwin"), "Kc ~ alpha + sqrt(horizon); a0 ~ horizon^1",
                                 {.x = "a", .errors = errors});
    const Group cells{{"alpha", 1.0}, {"horizon", 0.004}};
    EXPECT_NEAR(estimate(fit, "Kc", cells).value, 4e4, 1e-4);
    EXPECT_TRUE(estimate(fit, "a0").determined);
    EXPECT_NEAR(parameter_value(fit, "a0", cells), 0.002, 1e-11);
    EXPECT_NEAR(predict(fit, cells, 0.01), truth({1, 0.004, 0.01}), 1e-4);
    EXPECT_TRUE(std::isnan(predict(fit, {{"alpha", 2.0}, {"horizon", 0.004}}, 0.01)));
    EXPECT_THAT(refusal([&] { predict(fit, {}, 0.01); }), HasSubstr("depends on 'alpha'"));
  }
}

TEST(Fit, RecoversExactDuxburyData) {
  const auto truth = [](const Row& p) { return duxbury(3e4, 0.25 * p[0], p[1]); };
  const Dataset data = dataset({"horizon", "size", "peak_stress"}, sweep({{0.004, 0.008}, sizes}, 1, truth));
  const ModelFit fit = fit_one(data, law_named("duxbury"), "L0 ~ horizon^1");
  EXPECT_NEAR(estimate(fit, "sigma_hat").value, 3e4, 1e-4);
  EXPECT_NEAR(estimate(fit, "L0").value, 0.25, 1e-8);
  EXPECT_NEAR(predict(fit, {{"horizon", 0.002}}, 1), truth({0.002, 1}), 1e-4);
}

TEST(Fit, CriteriaFollowTheirDefinitions) {
  const Dataset data = noisy();
  const auto fits = fit_models(
      data, parse_models({"Kc ~ alpha; a0 ~ alpha", "a0 ~ alpha"}, law_named("irwin"), data.names()),
      {.resamples = 0});
  for (const ModelFit& fit : fits) {
    const auto k = static_cast<double>(fit.parameters.size() + 1);
    EXPECT_NEAR(fit.aicc - fit.aic, 2 * k * (k + 1) / (120 - k - 1), 1e-9);
    EXPECT_NEAR(fit.bic - fit.aic, k * (std::log(120) - 2), 1e-9);
  }
  EXPECT_EQ(fits[0].delta_aic, 0);
  EXPECT_GT(fits[1].delta_aic, 0);
  EXPECT_NEAR(fits[1].weight / fits[0].weight, std::exp((fits[0].aic - fits[1].aic) / 2), 1e-12);
  EXPECT_NEAR(fits[0].weight + fits[1].weight, 1, 1e-12);
}

TEST(Fit, AicPrefersRelativeErrorsWhereScatterGrowsWithStrength) {
  const Dataset data = noisy(0.2);
  const double absolute = fit_one(data, law_named("irwin"), "a0 ~ alpha").aic;
  const double relative =
      fit_one(data, law_named("irwin"), "a0 ~ alpha", {.errors = Errors::relative, .resamples = 0}).aic;
  EXPECT_LT(relative, absolute);
  EXPECT_GT(relative, absolute - 120);  // Without the Jacobian they would differ by about 17 a row.
}

TEST(Fit, BootstrapFollowsItsSeed) {
  const auto lower = [](std::uint64_t seed) {
    const ModelFit fit = fit_one(noisy(), law_named("irwin"), "a0 ~ alpha", {.resamples = 100, .seed = seed});
    return estimate(fit, "Kc").bootstrap.value_or(Interval()).lower;
  };
  EXPECT_EQ(lower(1), lower(1));
  EXPECT_NE(lower(1), lower(2));
}

struct Family {
  std::vector<std::string> axes;
  std::vector<std::string> models;
  std::function<double(const Row&)> toughness;  // Makes the model named "true" the smallest that fits.
};

// Every hypothesis of Shegufta and Zaiser, section 3: H, aH, bH, cH, then dH and eH, which are alike.
// Among the rivals is each one's larger neighbour, which AIC prefers by chance at most 16 % of the time
// (a chi-squared variable with one degree of freedom above 2), and two of them at most twice that.
TEST(Fit, AicFindsTheModelThatMadeTheData) {
  const auto constant = [](const Row&) { return 1200.0; };
  const std::vector<Family> families{
      {{"alpha", "size"},
       {"Kc ~ alpha + size; a0 ~ alpha + size", "Kc ~ alpha; a0 ~ alpha + size",
        "true: Kc ~ 1; a0 ~ alpha + size"},
       constant},
      {{"alpha", "size"},
       {"Kc ~ alpha + size; a0 ~ alpha + size", "true: Kc ~ alpha; a0 ~ alpha + size",
        "Kc ~ 1; a0 ~ alpha + size"},
       [](const Row& p) { return 1200 * (1 + p[0]); }},
      {{"alpha", "horizon"},
       {"Kc ~ horizon; a0 ~ horizon + alpha", "true: Kc ~ 1; a0 ~ horizon + alpha"},
       constant},
      {{"alpha", "horizon"},
       {"Kc ~ horizon; a0 ~ horizon + alpha", "true: Kc ~ sqrt(horizon); a0 ~ horizon + alpha",
        "a0 ~ horizon + alpha"},
       [](const Row& p) { return 2e4 * std::sqrt(p[1]); }},
      {{"correlation_length", "unused"},
       {"Kc ~ correlation_length; a0 ~ correlation_length", "true: a0 ~ correlation_length",
        "Kc ~ correlation_length"},
       constant},
      {{"alpha", "horizon"},
       {"Kc ~ horizon + alpha; a0 ~ horizon + alpha", "true: Kc ~ alpha; a0 ~ horizon + alpha"},
       [](const Row& p) { return 1200 * (1 + p[0]); }}};
  Random random(2, 0);
  for (const Family& family : families) {
    const std::vector<std::string> names{family.axes[0], family.axes[1], "notch_half_length", "peak_stress"};
    const auto models = parse_models(family.models, law_named("irwin"), names);
    const Row second = family.axes[1] == "unused" ? Row{0.008} : Row{0.004, 0.008};
    constexpr int trials = 30;
    int found = 0;
    for (int trial = 0; trial < trials; ++trial) {
      const Rows rows = sweep({{0.5, 1}, second, notches}, 5, [&](const Row& p) {
        return irwin(family.toughness(p), p[0] * p[1], p[2]) + 200 * random.normal();
      });
      found += fit_models(dataset(names, rows), models, {.resamples = 0}).front().model.name == "true";
    }
    EXPECT_GE(found, 0.68 * trials) << family.models[1];
  }
}

TEST(Fit, NamesTheCauseOfBadInput) {
  const auto refused = [](const Rows& rows, const std::string& model, const FitOptions& options = {}) {
    return refusal([&] {
      fit_one(dataset({"alpha", "size", "peak_stress"}, rows), law_named("duxbury"), model, options);
    });
  };
  EXPECT_THAT(refused({}, "L0 ~ 1"), HasSubstr("no runs"));
  EXPECT_THAT(refused({{0, 1, 1}, {0, 0, 1}}, "L0 ~ 1"), HasSubstr("'size' is 0 in row 2"));
  EXPECT_THAT(refused({{0, 1, -1}}, "L0 ~ 1"), HasSubstr("a strength must be above zero"));
  EXPECT_THAT(refused({{0, 1, not_available}}, "L0 ~ 1"), HasSubstr("missing in row 1"));
  EXPECT_THAT(refused({{0, 1, 1}}, "L0 ~ sqrt(alpha)"), HasSubstr("the base of a power"));
  EXPECT_THAT(refused({{0, 1, 1}}, "L0 ~ 1", {.y = "peak_stres"}), HasSubstr("did you mean 'peak_stress'"));
  EXPECT_THAT(refused({{0, 1, 1}}, "L0 ~ 1", {.confidence = 95}), HasSubstr("such as 0.95"));
  EXPECT_THAT(refused({{0, 1, 1}}, "L0 ~ 1", {.resamples = 5}), HasSubstr("0 for none"));
  Rows many;
  for (int i = 0; i < 300; ++i) many.push_back({1.0 * i, 1, 1});
  EXPECT_THAT(refused(many, "L0 ~ alpha"), HasSubstr("links 301 coefficients"));
}

}  // namespace
}  // namespace firn::inference
