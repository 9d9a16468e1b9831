#include <gmock/gmock.h>

#include <algorithm>
#include <numbers>

#include "tests/worker/solver/samples.hpp"
#include "worker/solver/simd.hpp"

namespace firn::solver {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;
using Stop = TestResult::Stop;

Sample disordered(Sample sample) {
  sample.youngs_modulus.factors = rough_factors(sample.lattice, 4, 3);
  sample.notch.half_length = 4e-3;
  return sample;
}

auto fingerprint(const TestResult& r) {
  std::vector<double> stresses;
  for (const CurvePoint& point : r.curve) stresses.push_back(point.stress);
  return std::tuple(r.peak.stress, r.modulus, r.steps, r.work_to_failure, stresses, r.peak_damage.map,
                    r.final_damage.map, r.crack->origin);
}

TEST(TensileTest, IsTheSameBitForBitWithAnyThreadCount) {
  for (const Sample& sample : {disordered(snow(40, 44)), disordered(snow(18, 24, 4, 2))}) {
    for (const Loading& loading : {pull(0.08), quasi_static}) {
      for (const Precision precision : {Precision::single, Precision::twofold}) {
        const auto alone = fingerprint(run_tensile_test(sample, loading, {precision, 1}));
        for (const int threads : {3, 64})
          EXPECT_EQ(fingerprint(run_tensile_test(sample, loading, {precision, threads})), alone);
      }
    }
  }
}

TEST(TensileTest, IsTheSameBitForBitOnAvx2AndAvx512) {
  if (simd_targets().front() != "AVX-512") GTEST_SKIP() << "this processor has no AVX-512";
  const Sample sample = disordered(snow(70, 40));
  for (const Loading& loading : {pull(0.08), quasi_static}) {
    const auto wide = fingerprint(run_tensile_test(sample, loading));
    choose_simd_target("AVX2");
    EXPECT_EQ(fingerprint(run_tensile_test(sample, loading)), wide);
    choose_simd_target("");
  }
}

TEST(TensileTest, KeepsThePeakInAThinnedCurve) {
  const TestResult result = run_tensile_test(disordered(snow(24, 24)), pull(0.001));
  ASSERT_GT(result.steps, 5000);
  EXPECT_LE(result.curve.size(), 502);
  const auto highest = std::max_element(result.curve.begin(), result.curve.end(),
                                        [](auto& a, auto& b) { return a.stress < b.stress; });
  EXPECT_EQ(highest->stress, result.peak.stress);
  EXPECT_LE(result.first_damage_stress, result.peak.stress);
  EXPECT_LT(result.peak_damage.broken_bonds, result.final_damage.broken_bonds);
  // At least the triangle under the curve up to its peak, over the 16 mm between the grips.
  EXPECT_GT(result.work_to_failure, 0.99 * result.peak.stress * result.peak.strain / 2 * 0.016);
}

TEST(TensileTest, SaysSoWhenALimitEndsItUnbroken) {
  for (Loading loading : {pull(0.05), quasi_static}) {
    loading.max_strain = 0.001;
    TestResult result = run_tensile_test(snow(20, 20), loading);
    EXPECT_EQ(result.stop, Stop::strain_limit);
    EXPECT_FALSE(result.broken || result.first_damage_stress || result.work_to_failure);
    loading.max_strain = 1;
    loading.max_steps = 5;
    result = run_tensile_test(snow(20, 20), loading);
    EXPECT_EQ(result.stop, Stop::step_limit);
    EXPECT_FALSE(result.broken);
  }
}

TEST(TensileTest, PullsOnToAStopDisplacement) {
  for (Loading loading : {pull(0.05), quasi_static}) {
    const TestResult to_failure = run_tensile_test(disordered(snow(24, 24)), loading);
    loading.stop_displacement = 4e-4;
    const TestResult result = run_tensile_test(disordered(snow(24, 24)), loading);
    EXPECT_EQ(result.stop, Stop::displacement);
    EXPECT_TRUE(result.broken);
    EXPECT_EQ(result.peak.stress, to_failure.peak.stress);
    EXPECT_NEAR(result.curve.back().strain, 0.4 / 16, 1e-4);
  }
}

TEST(TensileTest, ASampleThatPoresCutInTwoCarriesNoLoadAndIsNoStrength) {
  Sample sample = snow(20, 30);
  sample.youngs_modulus.factors.assign(600, 1);
  std::fill_n(sample.youngs_modulus.factors.begin() + 240, 120, 0);
  for (Loading loading : {pull(0.05), quasi_static}) {
    loading.max_strain = 0.07;
    const TestResult result = run_tensile_test(sample, loading);
    EXPECT_FALSE(result.broken);
    EXPECT_LT(std::abs(result.modulus), 3e6 * 0.01);
  }
}

TEST(TensileTest, FailsRatherThanReturnNumbersThatAreNotFinite) {
  EXPECT_THAT([] { run_tensile_test(snow(20, 20), pull(1e40, 0)); },
              ThrowsMessage<std::runtime_error>(HasSubstr("non-finite")));
  Sample sample = snow(20, 20);
  sample.youngs_modulus.factors.assign(400, 3e38F);
  EXPECT_THAT([&] { run_tensile_test(sample, pull(0.05)); },
              ThrowsMessage<std::runtime_error>(HasSubstr("non-finite")));
  sample.youngs_modulus.factors[7] = NAN;
  EXPECT_THROW(run_tensile_test(sample, pull(0.05)), std::invalid_argument);
}

TEST(TensileTest, SingleAgreesWithDoubleAtLargeStretches) {
  Sample sample = disordered(snow(32, 32));
  sample.critical_stretch.mean = 0.1;
  for (const Loading& loading : {pull(0.25), quasi_static}) {
    const double twofold = run_tensile_test(sample, loading, {.precision = Precision::twofold}).peak.stress;
    EXPECT_NEAR(run_tensile_test(sample, loading).peak.stress / twofold, 1, 1e-3);
  }
}

TEST(Crack, BeginsAtTheTipOfANotch) {
  Sample sample = snow(60, 60);
  sample.notch = {Notch::Position::edge, 15e-3};
  const Crack crack = run_tensile_test(sample, quasi_static).crack.value();
  EXPECT_TRUE(crack.through_notch);
  EXPECT_FALSE(crack.at_grip);
  EXPECT_NEAR(crack.origin[0], 15e-3, 2e-3);
  EXPECT_NEAR(crack.origin[1], 30e-3, 2e-3);
}

TEST(Crack, CanBeginAtAWeakSpotAndLeaveTheNotchOut) {
  Sample sample = snow(60, 80);
  sample.notch.half_length = 1e-3;
  sample.critical_stretch.factors.assign(sample.lattice.nodes(), 1);
  for (int y = 16; y < 22; ++y)
    std::fill_n(&sample.critical_stretch.factors[sample.lattice.index(35, y, 0)], 14, 0.2F);
  const Crack crack = run_tensile_test(sample, quasi_static).crack.value();
  EXPECT_FALSE(crack.through_notch);
  EXPECT_NEAR(crack.origin[0], 42e-3, 7e-3);
  EXPECT_NEAR(crack.origin[1], 19e-3, 3e-3);
}

TEST(Crack, IsOneCrackOnBothSidesOfANotch) {
  Sample sample = snow(60, 60);
  sample.notch.half_length = 10e-3;
  const Body body = make_body(sample);
  DamageLedger ledger(body);
  const auto damage_line = [&](int first, int count, int y) {
    for (int x = first; x < first + count; ++x) {
      const BrokenBond bond{static_cast<std::uint32_t>(sample.lattice.index(x, y, 0)),
                            static_cast<std::uint32_t>(sample.lattice.index(x, y + 1, 0))};
      ledger.record(std::vector(25, bond));
    }
  };
  damage_line(20, 15, 10);
  damage_line(40, 10, 29);
  EXPECT_FALSE(ledger.fatal_crack(sample.notch).value().through_notch);
  damage_line(10, 10, 29);
  EXPECT_TRUE(ledger.fatal_crack(sample.notch).value().through_notch);
}

// An independent solver gives 11.6 kPa for this sample, against 15.3 kPa with sliding grips.
TEST(Grips, ClampingBreaksTheCornersFirst) {
  Sample sample = snow(100, 100);
  sample.clamped_grips = true;
  const TestResult result = run_tensile_test(sample, pull(0.02, 0.002));
  EXPECT_NEAR(result.peak.stress, 11.6e3, 0.35e3);
  EXPECT_TRUE(result.crack.value().at_grip);
}

TEST(Grips, UnbreakableOnesTakeNoDamage) {
  Sample sample = snow(30, 30);
  sample.clamped_grips = sample.unbreakable_grips = true;
  const std::vector<float> damage = run_tensile_test(sample, pull(0.05)).final_damage.map;
  EXPECT_EQ(*std::max_element(damage.begin(), damage.begin() + 120), 0);
  EXPECT_EQ(*std::max_element(damage.end() - 120, damage.end()), 0);
  EXPECT_GT(*std::max_element(damage.begin(), damage.end()), 0.3);
}

std::int64_t cut_bonds(Notch notch) {
  Sample sample = snow(60, 60);
  const std::int64_t whole = make_body(sample).bonds;
  sample.notch = notch;
  return whole - make_body(sample).bonds;
}

TEST(Notch, CutsByItsLengthAtAnyAngle) {
  using enum Notch::Position;
  const double right = std::numbers::pi / 2;
  const std::int64_t level = cut_bonds({centre, 12e-3});
  EXPECT_EQ(cut_bonds({centre, 12e-3, right}), level);
  EXPECT_EQ(cut_bonds({centre, 12e-3, right / 3}), cut_bonds({centre, 12e-3, -right / 3}));
  // The stencil is round to a few per cent.
  for (const double angle : {right / 3, right / 2})
    EXPECT_NEAR(cut_bonds({centre, 12e-3, angle}), level, 0.05 * level);
  EXPECT_NEAR(cut_bonds({edge, 24e-3}), level, 0.05 * level);
}

TEST(Notch, CutsABondThroughItsVeryTip) {
  EXPECT_EQ(cut_bonds({.half_length = 0.1 * 3 * 1e-2}), cut_bonds({.half_length = 3.001e-3}));
  EXPECT_GT(cut_bonds({.half_length = 3e-3}), cut_bonds({.half_length = 2.999e-3}));
}

TEST(BondDeletion, RemovesTheStatedShareAndIsNoDamage) {
  Sample sample = snow(50, 50);
  const auto whole = static_cast<double>(make_body(sample).bonds);
  sample.bond_deletion = 0.3;
  Loading loading = quasi_static;
  loading.max_strain = 1e-4;
  const TestResult result = run_tensile_test(sample, loading);
  // Four binomial deviations.
  EXPECT_NEAR(static_cast<double>(result.bonds), 0.7 * whole, 4 * std::sqrt(0.21 * whole));
  EXPECT_EQ(result.final_damage.largest, 0);
  sample.deletion_seed = 1;
  EXPECT_NE(make_body(sample).bonds, result.bonds);
}

}  // namespace
}  // namespace firn::solver
