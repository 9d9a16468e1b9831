#include <gmock/gmock.h>
#include <cmath>

#include "server/inference/fit.hpp"
#include "tests/server/inference/synthetic.hpp"

namespace firn::inference {
namespace {

using testing::HasSubstr;

Dataset notched(const Rows& rows) { return dataset({"alpha", "notch_half_length", "peak_stress"}, rows); }

Group at(double alpha) { return {{"alpha", alpha}}; }

// Adds a group at alpha = 1 that determines its parameters well.
Rows with_good_group(Rows rows) {
  Random random(3, 0);
  const Rows good = sweep({{1}, notches}, 10,
                          [&](const Row& p) { return irwin(1200, 0.004, p[1]) + 200 * random.normal(); });
  rows.insert(rows.end(), good.begin(), good.end());
  return rows;
}

void expect_flagged(const ModelFit& fit, const Group& cells, const std::string& reason) {
  for (const Parameter& parameter : fit.model.law->parameters) {
    const Estimate found = estimate(fit, parameter.name, cells);
    EXPECT_FALSE(found.determined) << parameter.name;
    EXPECT_THAT(found.reason, HasSubstr(reason));
  }
}

void expect_good_group_unspoilt(const ModelFit& fit) {
  const ModelFit alone = fit_one(notched(with_good_group({})), law_named("irwin"), "Kc ~ 1");
  for (const char* name : {"Kc", "a0"}) {
    EXPECT_TRUE(estimate(fit, name, at(1)).determined);
    EXPECT_DOUBLE_EQ(estimate(fit, name, at(1)).value, estimate(alone, name).value);
  }
  EXPECT_TRUE(std::isfinite(fit.aic));
}

TEST(Undetermined, OneNotchLength) {
  const Dataset data = notched(with_good_group({{0, 0.004, 8000}, {0, 0.004, 8200}}));
  const ModelFit fit = fit_one(data, law_named("irwin"), "Kc ~ alpha; a0 ~ alpha", {});
  expect_flagged(fit, at(0), "too few distinct values of notch_half_length");
  EXPECT_TRUE(std::isnan(estimate(fit, "Kc", at(0)).value));
  EXPECT_EQ(fit.parameter_count, 4);  // One level, two coefficients and the variance.
  expect_good_group_unspoilt(fit);

  const ModelFit shared = fit_one(data, law_named("irwin"), "a0 ~ alpha", {});
  EXPECT_TRUE(estimate(shared, "a0", at(0)).determined);
  EXPECT_NEAR(predict(shared, at(0), 0.004), 8100, 1e-3);
}

TEST(Undetermined, ProcessZoneFarPastTheLongestNotch) {
  const Dataset data =
      notched(with_good_group(sweep({{0}, notches}, 1, [](const Row& p) { return irwin(1200, 1, p[1]); })));
  const ModelFit fit = fit_one(data, law_named("irwin"), "Kc ~ alpha; a0 ~ alpha", {});
  expect_flagged(fit, at(0), "falls by only 1.5 %");  // 1 - sqrt(1.001/1.032)
  EXPECT_NEAR(estimate(fit, "a0", at(0)).value, 1, 1e-6);
  expect_good_group_unspoilt(fit);
}

TEST(Undetermined, FallWithinTheScatter) {
  const Rows rows{{0, 0.001, 4000}, {0, 0.001, 3000}, {0, 0.008, 3600}, {0, 0.008, 2600}};
  expect_flagged(fit_one(notched(rows), law_named("irwin"), "Kc ~ 1"), {}, "bounded on one side only");
}

TEST(Undetermined, DuxburyWithoutDisorder) {
  for (const double rise : {0.0, 100.0}) {
    const Rows rows = sweep({{0, 1}, sizes}, 1, [&](const Row& p) {
      return p[0] == 0 ? 15000 + rise * p[1] : duxbury(3e4, 0.001, p[1]);
    });
    const ModelFit fit = fit_one(dataset({"alpha", "size", "peak_stress"}, rows), law_named("duxbury"),
                                 "sigma_hat ~ alpha; L0 ~ alpha", {});
    expect_flagged(fit, at(0), "does not fall with size");
    EXPECT_NEAR(predict(fit, at(0), 0.1), 15000 + rise * mean(sizes), 0.01);
    EXPECT_TRUE(estimate(fit, "L0", at(1)).determined);
    EXPECT_NEAR(estimate(fit, "L0", at(1)).value, 0.001, 1e-9);
  }
}

TEST(Undetermined, DuxburyLengthKnownOnlyToOrdersOfMagnitude) {
  double sign = 1;
  const Rows rows =
      sweep({sizes}, 10, [&](const Row& p) { return duxbury(1e5, 1e-8, p[0]) + 300 * (sign = -sign); });
  const ModelFit fit = fit_one(dataset({"size", "peak_stress"}, rows), law_named("duxbury"), "L0 ~ 1");
  EXPECT_THAT(estimate(fit, "L0").reason, HasSubstr("orders of magnitude"));
  EXPECT_THAT(estimate(fit, "sigma_hat").reason, HasSubstr("the size L0, which is not determined"));
}

TEST(Undetermined, NoResidualFreedom) {
  const Dataset data = notched({{0, 0.001, 12000}, {0, 0.008, 6000}, {1, 0.001, 9000}, {1, 0.008, 5000}});
  const auto fits = fit_models(
      data, parse_models({"full: Kc ~ alpha; a0 ~ alpha", "Kc ~ 1"}, law_named("irwin"), data.names()));
  EXPECT_EQ(fits[0].weight, 1);
  EXPECT_EQ(fits[1].model.name, "full");
  EXPECT_TRUE(std::isnan(fits[1].aic));
  expect_flagged(fits[1], at(0), "no residual degrees of freedom");
  expect_flagged(fit_one(notched({{0, 0.001, 12000}}), law_named("irwin"), "Kc ~ 1"), {},
                 "too few distinct values");
}

TEST(Undetermined, NegativeProcessZone) {
  const Rows rows = sweep({{0}, notches}, 1, [](const Row& p) { return irwin(1200, -0.0005, p[1]); });
  const ModelFit fit = fit_one(notched(rows), law_named("irwin"), "Kc ~ 1");
  EXPECT_NEAR(estimate(fit, "a0").value, -0.0005, 1e-10);
  EXPECT_THAT(estimate(fit, "a0").reason, HasSubstr("not physical"));
  EXPECT_TRUE(estimate(fit, "Kc").determined);
}

TEST(Undetermined, NoConvergence) {
  // The squares of these strengths overflow, so no step can be judged.
  const Rows rows{{0, 0.001, 9e200}, {0, 0.002, 5e200}, {0, 0.004, 6e200}};
  const ModelFit fit = fit_one(notched(rows), law_named("irwin"), "Kc ~ 1");
  expect_flagged(fit, {}, "did not converge");
  EXPECT_TRUE(std::isnan(fit.aic));
}

}  // namespace
}  // namespace firn::inference
