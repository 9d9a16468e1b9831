#include "server/inference/calibration.hpp"

#include <gmock/gmock.h>
#include <cmath>
#include <iostream>
#include <numbers>

#include "tests/server/inference/synthetic.hpp"

namespace firn::inference {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::vector<FreeParameter> alpha_and_energy{{"alpha"}, {"fracture_energy", true}};
const Rows alphas_and_energies{{0.2, 0.4, 0.6, 0.8}, {0.2, 0.4, 0.8}};

// As in the solver, the second parameter only scales the strength of a field.
using Strengths = std::function<double(const Row& values, double z)>;

double snow(const Row& p, double z) {
  return 2e4 * std::sqrt(p[1]) * std::exp(-1.3 * p[0] + 0.3 * p[0] * p[0] + 0.2 * std::pow(p[0], 0.8) * z);
}

Trial trial_of(const Strengths& strength, const Rows& axes, const Row& truth, Random& random,
               int measured = 60) {
  constexpr int realizations = 30;
  Trial trial;
  for (std::size_t level = 0; level < axes[0].size(); ++level) {
    Row fields(realizations);
    for (double& z : fields) z = random.gumbel();
    for (const double second : axes[1]) {
      Trial::Point& point = trial.sweep.emplace_back(Trial::Point{{axes[0][level], second}});
      for (const double z : fields)
        point.runs.push_back({1, strength(point.values, z), false, level * realizations + point.runs.size()});
    }
  }
  for (int i = 0; i < measured; ++i) trial.measured.push_back({1, strength(truth, random.gumbel())});
  return trial;
}

TEST(Calibration, IntervalsCoverTheValuesThatMadeTheMeasurements) {
  constexpr int trials = 150;
  const Row truth{0.47, 0.35};
  std::array<double, 2> covered{}, determined{};
  for (int trial = 0; trial < trials; ++trial) {
    Random random(16, trial);
    const Calibration found =
        calibrate(alpha_and_energy, {trial_of(snow, alphas_and_energies, truth, random, 100)});
    for (std::size_t i = 0; i < 2; ++i) {
      determined.at(i) += found.parameters[i].determined ? 1 : 0;
      covered.at(i) +=
          found.parameters[i].determined && found.parameters[i].interval.contains(truth[i]) ? 1 : 0;
    }
  }
  for (std::size_t i = 0; i < 2; ++i) {
    std::cout << "coverage: " << covered.at(i) << " of " << determined.at(i) << " determined\n";
    EXPECT_GT(determined.at(i), 0.8 * trials);
    EXPECT_NEAR(covered.at(i) / determined.at(i), 0.95, binomial_margin(0.95, trials));
  }
}

TEST(Calibration, SaysWhenOnlyAProductIsKnown) {
  Random random(17, 0);
  const Strengths of_product = [](const Row& p, double z) {
    return std::sqrt(p[0] * p[1]) * std::exp(0.1 * z);
  };
  const Calibration found = calibrate({{"youngs_modulus", true}, {"fracture_energy", true}},
                                      {trial_of(of_product, {{1, 2, 4}, {1, 2, 4}}, {1.5, 2.5}, random)});
  EXPECT_THAT(found.parameters[0].inseparable_from, ElementsAre("fracture_energy"));
  for (const Calibration::Found& one : found.parameters) {
    EXPECT_THAT(one.reason, HasSubstr("cannot separate"));
    EXPECT_TRUE(!one.determined && std::isnan(one.value));
  }
}

TEST(Calibration, SaysWhenTheBestValueIsAtTheEdge) {
  for (const double energy : {1.3, 4.0, 100.0}) {
    Random random(18, 0);
    const Calibration found =
        calibrate(alpha_and_energy, {trial_of(snow, alphas_and_energies, {0.5, energy}, random, 200)});
    EXPECT_THAT(found.parameters[1].reason, HasSubstr("upper edge")) << energy;
    EXPECT_TRUE(found.parameters[1].at_edge);
    EXPECT_FALSE(found.parameters[0].determined);
  }
}

TEST(Calibration, SaysWhenAParameterHasNoEffectAndFindsTheOther) {
  constexpr int trials = 100;
  const Strengths of_alpha = [](const Row& p, double z) { return snow({p[0], 0.4}, z); };
  double covered = 0, said = 0;
  for (int trial = 0; trial < trials; ++trial) {
    Random random(19, trial);
    const Calibration found = calibrate({{"alpha"}, {"density", true}},
                                        {trial_of(of_alpha, alphas_and_energies, {0.5, 0.4}, random)});
    covered += found.parameters[0].determined && found.parameters[0].interval.contains(0.5) ? 1 : 0;
    said += found.parameters[1].reason.starts_with("the whole swept range") ? 1 : 0;
  }
  std::cout << "coverage: " << covered << " of " << trials << '\n';
  EXPECT_NEAR(covered / trials, 0.95, binomial_margin(0.95, trials));
  EXPECT_EQ(said, trials);
}

TEST(Calibration, SaysWhenNoValuesFitAllSpecimens) {
  Random random(20, 0);
  const Calibration found =
      calibrate(alpha_and_energy, {trial_of(snow, alphas_and_energies, {0.5, 0.25}, random),
                                   trial_of(snow, alphas_and_energies, {0.5, 0.6}, random)});
  for (const Calibration::Found& one : found.parameters)
    EXPECT_THAT(one.reason, HasSubstr("no values in the sweep reproduce"));
}

TEST(Calibration, TakesTheMeasurementsOwnScatterIfTheSweepHasNone) {
  Trial trial;
  for (const double energy : {1.0, 2.0, 4.0}) trial.sweep.push_back({{energy}, {{1, std::sqrt(energy)}}});
  for (const double error : {-0.02, -0.01, 0.0, 0.01, 0.02})
    trial.measured.push_back({1, std::numbers::sqrt2 * std::exp(error)});
  const Calibration::Found found = calibrate({{"fracture_energy", true}}, {trial}).parameters[0];
  EXPECT_NEAR(found.value, 2, 0.01);
  // Twice Student's half-width for ln(strength): 2 × 2.776 × 0.01581/√5.
  EXPECT_NEAR(std::log(found.interval.upper / found.interval.lower) / 2, 0.03926, 0.002);
  trial.measured.resize(1);
  EXPECT_THAT(refusal([&] { calibrate({{"fracture_energy", true}}, {trial}); }), HasSubstr("several times"));
}

}  // namespace
}  // namespace firn::inference
