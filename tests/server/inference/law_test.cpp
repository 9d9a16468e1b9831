#include <gmock/gmock.h>
#include <cmath>
#include <fstream>
#include <iostream>
#include <map>
#include <nlohmann/json.hpp>
#include <set>

#include "server/inference/candidates.hpp"
#include "tests/server/inference/synthetic.hpp"

namespace firn::inference {
namespace {

using testing::HasSubstr;

const Row wide_sizes{0.01, 0.03, 0.1, 0.3, 1};

Dataset by_size(int repeats, const std::function<double(double)>& strength, const Row& tested = wide_sizes) {
  return dataset({"size", "peak_stress"},
                 sweep({tested}, repeats, [&](const Row& p) { return strength(p[0]); }));
}

// tests/data/law_fits.py made the strengths and fitted them.
TEST(Laws, AgreeWithSciPy) {
  std::ifstream file(FIRN_TEST_DATA "/law_fits.json");
  const auto reference = nlohmann::json::parse(file);
  std::set<std::string> seen;
  for (const auto& expected : reference.at("cases")) {
    const std::string law = *seen.insert(expected.at("law")).first, model = expected.at("model");
    SCOPED_TRACE(model);
    Rows rows;
    for (const double strength : expected.at("peak_stress"))
      rows.push_back(
          {reference.at("size").at(rows.size()), reference.at("horizon").at(rows.size()), strength});
    const ModelFit fit = fit_one(dataset({"size", "horizon", "peak_stress"}, rows), law_named(law), model,
                                 {.x = "size", .resamples = 0});
    EXPECT_NEAR(fit.aic, expected.at("aic").get<double>(), 0.01) << law;
    ASSERT_EQ(fit.parameters.size(), expected.at("parameters").size());
    for (const auto& item : expected.at("parameters").items()) {
      const Estimate found = estimate(fit, item.key());
      EXPECT_NEAR(found.value / item.value().at(0).get<double>(), 1, 0.001) << law << ' ' << item.key();
      EXPECT_NEAR(found.standard_error / item.value().at(1).get<double>(), 1, 0.01)
          << law << ' ' << item.key();
    }
  }
  EXPECT_EQ(seen.size(), laws().size());
}

TEST(Laws, HaveTheGradientsOfTheirValues) {
  constexpr double step = 1e-6, x = 0.7, stress = 1.1;
  for (const Law& law : laws()) {
    const std::size_t count = law.parameters.size();
    Row values{1.3, 0.2, 0.6, 1.7}, first(count), second(count);
    values.resize(count);
    const auto both = [&](const Row& at) -> std::array<double, 2> {
      if (!law.distribution) return {law.strength(at, x, first), 0};
      const auto [z, log_slope] = law.distribution->reduce(at, x, stress, first, second);
      EXPECT_NEAR(law.distribution->stress_at(at, x, z), stress, 1e-12) << law.name;
      return {z, log_slope};
    };
    for (std::size_t i = 0; i < count; ++i) {
      Row above = values, below = values;
      above[i] += step;
      below[i] -= step;
      const auto high = both(above), low = both(below);
      both(values);
      EXPECT_NEAR(first[i], (high[0] - low[0]) / (2 * step), 1e-6) << law.name << ' ' << i;
      EXPECT_NEAR(second[i], (high[1] - low[1]) / (2 * step), 1e-6) << law.name << ' ' << i;
    }
  }
}

TEST(Laws, ModelsHoldAParameterOrFitAPower) {
  const Law& law = law_named("duxbury-distribution");
  const auto formula_of = [&](const std::string& text) {
    return formula(parse_model(text, law, {"alpha", "horizon"}));
  };
  EXPECT_EQ(formula_of("d=2; L0 ~ alpha + horizon^?"),
            "sigma_hat ~ 1; L0 ~ alpha + horizon^?; d = 2; mu = 1");
  EXPECT_EQ(formula_of("mu ~ 1"), "sigma_hat ~ 1; L0 ~ 1; d ~ 1; mu ~ 1");
  EXPECT_THAT(refusal([&] { formula_of("d = -1"); }), HasSubstr("above 0"));
  EXPECT_THAT(refusal([&] { formula_of("d ~ horizon^p"); }), HasSubstr("? for a power to fit"));
  for (const Model& model : default_models(law_named("power"), {"alpha"}))
    EXPECT_NE(formula(model), "exponent ~ alpha; amplitude ~ 1");
}

TEST(Laws, SayWhichParametersTheDataLeaveOpen) {
  Random random(5, 0);
  const auto noisy = [&](double strength) { return strength * (1 + 0.02 * random.normal()); };
  const Dataset plain = by_size(10, [&](double size) { return noisy(3e3 * std::pow(size, -0.2)); });
  const ModelFit floor = fit_one(plain, law_named("power-floor"), "floor ~ 1", {});
  EXPECT_THAT(estimate(floor, "floor").reason, HasSubstr("cannot tell it from zero"));
  EXPECT_TRUE(estimate(floor, "exponent").bootstrap.value_or(Interval()).contains(-0.2));

  const ModelFit flat =
      fit_one(by_size(10, [&](double) { return noisy(4e6); }), law_named("bazant"), "D0 ~ 1", {});
  EXPECT_FALSE(estimate(flat, "D0").determined);
  EXPECT_TRUE(estimate(flat, "sigma0").determined);

  // Fracture mechanics alone fixes only sigma0 √D0.
  const ModelFit brittle = fit_one(by_size(10, [&](double size) { return noisy(1e6 / std::sqrt(size)); }),
                                   law_named("bazant"), "D0 ~ 1", {});
  for (const char* name : {"sigma0", "D0"}) EXPECT_FALSE(estimate(brittle, name).determined) << name;

  const Dataset two = by_size(10, [&](double size) { return noisy(4e6 * (1 + 0.03 / size)); }, {0.05, 0.2});
  EXPECT_THAT(estimate(fit_one(two, law_named("bazant-unnotched"), "r ~ 1"), "f_r").reason,
              HasSubstr("hold r"));
  EXPECT_TRUE(estimate(fit_one(two, law_named("bazant-unnotched"), "r = 1"), "D_b").determined);

  const Dataset one = by_size(30, [&](double) { return noisy(4e6); }, {0.1});
  EXPECT_THAT(estimate(fit_one(one, law_named("duxbury-distribution"), "d ~ 1"), "L0").reason,
              HasSubstr("too few distinct"));
  EXPECT_THAT(estimate(fit_one(one, law_named("weibull"), "scale ~ size^?"), "scale_power").reason,
              HasSubstr("too few distinct"));
  const ModelFit exact =
      fit_one(by_size(3, [](double size) { return 1 / size; }, {1, 2}), law_named("weibull-floor"), "d ~ 1");
  EXPECT_TRUE(std::isnan(exact.aic));
}

struct Truth {
  const char *law, *model;
  std::vector<std::pair<std::string, double>> parameters;
  std::function<double(double size, Random&)> strength;
};

TEST(Coverage, OfTheFurtherLaws) {
  constexpr int trials = 100;
  const std::vector<Truth> truths{
      {"bazant",
       "D0 ~ 1",
       {{"sigma0", 5e6}, {"D0", 0.08}},
       [](double size, Random& random) {
         return 5e6 / std::sqrt(1 + size / 0.08) * (1 + 0.08 * random.normal());
       }},
      {"power-floor",
       "floor ~ 1",
       {{"exponent", -0.6}, {"floor", 3e3}},
       [](double size, Random& random) {
         return (3e3 + 500 * std::pow(size, -0.6)) * (1 + 0.04 * random.normal());
       }},
      {"weibull",
       "shape ~ size^?; scale ~ size^?",
       {{"shape_power", 0.3}, {"scale_power", -0.2}},
       [](double size, Random& random) {
         return 3e3 * std::pow(size, -0.2) * std::exp(random.gumbel() / (20 * std::pow(size, 0.3)));
       }},
      {"duxbury-distribution", "d ~ 1", {{"L0", 0.002}, {"d", 2}}, [](double size, Random& random) {
         return 2e4 / (1 + std::log(size / 0.002) - random.gumbel() / 2);
       }}};
  for (const Truth& truth : truths) {
    std::map<std::string, double> covered;
    for (int trial = 0; trial < trials; ++trial) {
      Random random(6, trial);
      const ModelFit fit =
          fit_one(by_size(10, [&](double size) { return truth.strength(size, random); }),
                  law_named(truth.law), truth.model, {.resamples = 100, .seed = 100U + trial});
      for (const auto& [name, value] : truth.parameters)
        covered[name] +=
            estimate(fit, name).bootstrap.value_or(Interval()).contains(value) ? 1.0 / trials : 0;
    }
    for (const auto& [name, share] : covered) {
      std::cout << "coverage: " << truth.law << ' ' << name << ' ' << share << '\n';
      EXPECT_NEAR(share, 0.95, binomial_margin(0.95, trials)) << truth.law << ' ' << name;
    }
  }
}

}  // namespace
}  // namespace firn::inference
