#include "server/inference/prediction.hpp"

#include <gmock/gmock.h>
#include <cmath>
#include <iostream>

#include "server/inference/detail/distributions.hpp"
#include "tests/server/inference/synthetic.hpp"

namespace firn::inference {
namespace {

using testing::HasSubstr;

// The strength under which this share of the specimens of a size break.
using Quantiles = std::function<double(double size, double share)>;

double gumbel_at(double share) { return std::log(-std::log1p(-share)); }

double weakest_link(double size, double share) {
  return 5e3 * std::exp((gumbel_at(share) - 2 * std::log(size)) / 10);
}

std::vector<Specimen> tested(const Quantiles& law, Random& random, int repeats = 20,
                             const Row& lengths = {1, 1.4, 2, 2.8}) {
  std::vector<Specimen> specimens;
  for (const double size : lengths) {
    for (int i = 0; i < repeats; ++i) specimens.push_back({size, law(size, random.uniform())});
  }
  return specimens;
}

double true_mean(const Quantiles& law, double size) {
  constexpr int slices = 20000;
  double sum = 0;
  for (int i = 0; i < slices; ++i) sum += law(size, (i + 0.5) / slices) / slices;
  return sum;
}

struct Material {
  std::string name;
  Quantiles law;
  Notches notches = Notches::none;
  std::function<void(std::vector<Specimen>&, Random&)> change;
};

std::ostream& operator<<(std::ostream& out, const Material& material) { return out << material.name; }

class PredictionCoverage : public testing::TestWithParam<Material> {};

// The interval allows for laws that are not the true one, so it may cover more often than it says, but not
// less.
TEST_P(PredictionCoverage, AtThreeTimesTheLargestSize) {
  constexpr int trials = 100;
  constexpr double size = 8.4;
  const Material& material = GetParam();
  const std::array<std::pair<Statistic, double>, 2> truths{
      {{{}, true_mean(material.law, size)}, {0.05, material.law(size, 0.05)}}};
  std::array<double, 2> covered{};
  std::array<Row, 2> ratios;
  for (int trial = 0; trial < trials; ++trial) {
    Random random(7, trial);
    std::vector<Specimen> specimens = tested(material.law, random);
    if (material.change) material.change(specimens, random);
    const Predictor predictor(specimens, {.notches = material.notches});
    for (std::size_t i = 0; i < truths.size(); ++i) {
      const Interval interval = predictor.at(size, truths.at(i).first).interval;
      covered.at(i) += interval.contains(truths.at(i).second) ? 1.0 / trials : 0;
      ratios.at(i).push_back(interval.upper / interval.lower);
    }
  }
  std::cout << "coverage: " << material.name << ' ' << covered[0] << ", " << covered[1] << "; ratio of ends "
            << median(ratios[0]) << ", " << median(ratios[1]) << '\n';
  for (const double share : covered) EXPECT_GE(share, 0.95 - binomial_margin(0.95, trials));
  EXPECT_LT(median(ratios[0]), 1.5);
}

void stop_tests_early(std::vector<Specimen>& specimens, Random&) {
  constexpr double limit = 4600;
  for (Specimen& one : specimens) one = {one.size, std::min(one.strength, limit), one.strength > limit};
}

void share_fields(std::vector<Specimen>& specimens, Random& random) {
  Row shares(20);
  for (double& share : shares) share = random.uniform();
  for (std::size_t i = 0; i < specimens.size(); ++i) {
    const std::size_t field = i % shares.size();
    specimens[i].cluster = field;
    if (random.uniform() < 0.7) specimens[i].strength = weakest_link(specimens[i].size, shares[field]);
  }
}

INSTANTIATE_TEST_SUITE_P(
    Of, PredictionCoverage,
    testing::Values(
        Material{"Weibull", weakest_link},
        Material{"Censored", weakest_link, Notches::none, stop_tests_early},
        Material{"SharedFields", weakest_link, Notches::none, share_fields},
        Material{"Duxbury",
                 [](double size, double share) { return 2e4 / (4 + std::log(size) - gumbel_at(share) / 2); }},
        Material{"Bazant",
                 [](double size, double share) {
                   return 5e6 / std::sqrt(1 + size) * (1 + 0.06 * detail::normal_quantile(share));
                 },
                 Notches::similar},
        Material{"NoSizeEffect",
                 [](double, double share) { return 5e6 * std::exp(0.1 * detail::normal_quantile(share)); }},
        // No rival has this form.
        Material{"Unknown",
                 [](double size, double share) {
                   return 3e3 + 4e3 * std::pow(size, -0.7) * std::exp(0.25 * detail::normal_quantile(share));
                 }}),
    testing::PrintToStringParamName());

TEST(Prediction, CoversAtTheOneSizeThatWasTested) {
  constexpr int trials = 300;
  double covered = 0;
  for (int trial = 0; trial < trials; ++trial) {
    Random random(8, trial);
    covered += Predictor(tested(weakest_link, random, 20, {1}), {})
                       .at(1, 0.05)
                       .interval.contains(weakest_link(1, 0.05))
                   ? 1.0 / trials
                   : 0;
  }
  std::cout << "coverage: one size " << covered << '\n';
  EXPECT_NEAR(covered, 0.95, binomial_margin(0.95, trials));
}

TEST(Prediction, KeepsTheDoubtAboutTheLawHoweverManySpecimensThereAre) {
  Random random(9, 0);
  const Predictor predictor(tested(weakest_link, random, 1000), {});
  const Prediction near = predictor.at(2, {}), far = predictor.at(28, {});
  EXPECT_EQ(near.extrapolation, 1);
  EXPECT_NEAR(far.extrapolation, 10, 1e-9);
  EXPECT_LT(near.interval.upper / near.interval.lower, 1.02);
  EXPECT_GT(far.interval.upper / far.interval.lower, 1.2);
  EXPECT_TRUE(far.interval.contains(true_mean(weakest_link, 28)));
}

TEST(Prediction, FindsOutWhenTheLargestSizeBreaksAnotherWay) {
  Random random(10, 0);
  const auto trial_of = [&](double drop) {
    const Quantiles law = [&](double size, double share) {
      return weakest_link(size, share) * (size > 2.5 ? drop : 1);
    };
    const Predictor predictor(tested(law, random, 60), {});
    EXPECT_EQ(predictor.no_law_fits(), drop < 1);
    return predictor.hold_out({0.5})[0].value_or(HoldOut());
  };
  EXPECT_TRUE(trial_of(1).agrees);
  const HoldOut missed = trial_of(0.6);
  EXPECT_EQ(missed.size, 2.8);
  EXPECT_FALSE(missed.agrees);
  EXPECT_NEAR(missed.observed / missed.predicted.value, 0.6, 0.06);
}

TEST(Prediction, FollowsStrengthsWithoutScatter) {
  Random random(11, 0);
  const Quantiles bazant = [](double size, double) { return 5e6 / std::sqrt(1 + size); };
  const Predictor predictor(tested(bazant, random, 1), {.notches = Notches::similar});
  EXPECT_NEAR(predictor.at(8, {}).value / bazant(8, 0), 1, 1e-3);
  EXPECT_THAT(predictor.at(8, 0.05).reason, HasSubstr("no scatter"));
}

TEST(Prediction, SaysWhatTheDataCannotGive) {
  Random random(12, 0);
  const auto reason = [&](int repeats, const Row& lengths, Statistic statistic) {
    const Prediction prediction =
        Predictor(tested(weakest_link, random, repeats, lengths), {}).at(10, statistic);
    EXPECT_TRUE(std::isnan(prediction.value));
    return prediction.reason;
  };
  EXPECT_THAT(reason(30, {1, 1.01, 1.03}, {}), HasSubstr("one size says nothing"));
  EXPECT_THAT(reason(2, {1, 2, 4}, 0.05), HasSubstr("needs 8 specimens"));
  EXPECT_THAT(reason(1, {1, 2}, {}), HasSubstr("too few specimens"));
  EXPECT_THAT(refusal([] { check_quantile(5); }), HasSubstr("such as 0.05"));
}

}  // namespace
}  // namespace firn::inference
