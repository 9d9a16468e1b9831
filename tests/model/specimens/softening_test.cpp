// Softening bonds, from a study's values to a run's results.
#include <gmock/gmock.h>

#include <cmath>

#include "model/runs/forecast.hpp"
#include "model/runs/warnings.hpp"
#include "model/solver/engine/simd/simd.hpp"
#include "tests/model/specimens/reference_beams.hpp"
#include "tests/model/specimens/runs.hpp"

namespace firn::model {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;
using testing::ThrowsMessage;

constexpr double strength = 3.9e6, energy = 143.2;

Record concrete(const Record& given) {
  return with({{"youngs_modulus", 37e9},
               {"density", 2346.0},
               {"fracture_energy", energy},
               {"tensile_strength", strength},
               {"softening", "bilinear"s},
               {"horizon", 0.005},
               {"loading", "quasi-static"s}},
              given);
}

Record beam_a(const Record& given = {}) {
  return concrete(with({{"test", "three-point-bending"s},
                        {"height", 0.05},
                        {"width", 0.175},
                        {"span", 0.125},
                        {"notch_depth", 0.025}},
                       given));
}

RunResult compute(const Record& given, int threads = 1, const MapSource& maps = {}) {
  return compute_run(spec_for(given, maps), 1, maps, threads);
}

Record summary_of(const Record& given) { return compute(given).summary; }

double load_at_opening(const Traces& curve, double opening) {
  const std::vector<double>&openings = curve.at("opening"), &loads = curve.at("load");
  const auto after =
      std::ranges::find_if(openings, [&](double value) { return value >= opening; }) - openings.begin();
  return std::lerp(loads.at(after - 1), loads.at(after),
                   (opening - openings[after - 1]) / (openings[after] - openings[after - 1]));
}

auto is_refused_with(const std::string& text) {
  return ThrowsMessage<std::invalid_argument>(HasSubstr(text));
}

TEST(Softening, BeamsMatchTheIndependentSolver) {
  for_each_reference_beam([](const formats::Row& row, const Record& beam) {
    const auto number = [&](int column) { return row.cells[column].number; };
    const Record given = beam_a(with(beam, {{"fracture_energy", 1e3 * number(9)},
                                            {"tensile_strength", 1e6 * number(10)},
                                            {"softening", row.cells[11].text}}));
    const RunResult run = compute(given);
    EXPECT_TRUE(run.summary.is("outcome", "broken"));
    EXPECT_NEAR(spec_for(given).number("onset_stretch") / number(12), 1, 0.005);
    // The table's own tolerance is 2 %, but the two solvers have the same lattice.
    EXPECT_NEAR(run.summary.number("stiffness") / 1e3 / number(13), 1, 0.005);
    EXPECT_NEAR(run.summary.number("opening_stiffness") / 1e3 / number(14), 1, 0.005);
    EXPECT_NEAR(run.summary.number("peak_load") / number(15), 1, 0.03);
    if (row.cells.size() > 16 && number(16) > 0) {
      EXPECT_NEAR(load_at_opening(run.curve, 6e-5) / number(16), 1, 0.1);
    }
  });
}

// The free sides weaken a bar by about a third of horizon/width each way. Its work also holds what the whole
// bar loses before the peak, so the bars are short.
TEST(Softening, APlainBarCarriesItsStrengthAndTakesItsEnergy) {
  const Record plate{{"width", 0.05}, {"height", 0.025}};
  for (const Record& bar :
       {plate, with(plate, {{"softening", "linear"s}}), with(plate, {{"softening", "exponential"s}}),
        with(plate, {{"loading", "dynamic"s}, {"velocity", 0.02}}),
        Record{{"dimensions", 3.0}, {"size", 0.06}, {"height", 0.025}, {"m", 2.0}}}) {
    SCOPED_TRACE(to_json(bar));
    const Record result = summary_of(concrete(bar));
    EXPECT_TRUE(result.is("stop_reason", "failure"));
    EXPECT_NEAR(result.number("peak_stress") / strength, 1, 0.05);
    EXPECT_NEAR(result.number("work_to_failure") / energy, 1, 0.08);
  }
}

// Damage all over a long bar takes its share before the peak. The crack then takes G for each of its own
// area, which its slant and its branches make up to a third larger than the section.
TEST(Softening, ALongBarsCrackTakesLittleMoreThanItsEnergy) {
  const RunResult run = compute(concrete({{"size", 0.1}}));
  const double before = run.summary.number("dissipated_before_peak"),
               after = run.summary.number("dissipated_after_peak");
  EXPECT_DOUBLE_EQ(before + after, run.summary.number("work_to_failure"));
  EXPECT_THAT(after / energy, testing::AllOf(testing::Gt(0.98), testing::Lt(1.35)));
  const Record unloaded = summary_of(concrete(
      {{"size", 0.1}, {"displacement_path", std::to_string(1e6 * displacement_at_peak(run)) + " um, 0"}}));
  EXPECT_NEAR(unloaded.number("machine_work") / 0.1 / before, 1, 0.05);
}

// Slow dynamics knows nothing of the static method. A trace of disorder lets both choose the same side.
TEST(Softening, AnUnnotchedBeamSnapsBackAndStillGivesItsPeak) {
  const Record beam = beam_a({{"notch_depth", 0.0}, {"m", 3.0}, {"tensile_strength_alpha", 0.02}});
  const RunResult still = compute(beam);
  const Record slow = summary_of(with(beam, {{"loading", "dynamic"s}, {"velocity", 0.01}}));
  EXPECT_NEAR(still.summary.number("peak_load") / slow.number("peak_load"), 1, 0.015);
  const std::vector<double>&load = still.curve.at("load"), &deflection = still.curve.at("displacement");
  const auto peak = std::ranges::max_element(load) - load.begin();
  EXPECT_LT(load.back(), load[peak] / 2);
  EXPECT_LT(deflection.back(), 1.6 * deflection[peak]);
}

Record disordered_plate(const Record& given = {}) {
  return concrete(
      with({{"width", 0.03}, {"height", 0.05}, {"tensile_strength_alpha", 0.3}, {"alpha", 0.2}}, given));
}

void expect_same_bits(RunResult one, RunResult other) {
  for (const char* name : {"threads", "wall_time", "simd_target"}) {
    one.summary.set(name, {});
    other.summary.set(name, {});
  }
  EXPECT_EQ(to_json(one.summary), to_json(other.summary));
  EXPECT_EQ(one.curve, other.curve);
  EXPECT_EQ(one.peak_damage, other.peak_damage);
  EXPECT_EQ(one.final_damage, other.final_damage);
}

TEST(Softening, GivesTheSameBitsWithAnyThreadCount) {
  for (const Record& given :
       {disordered_plate({{"max_steps", 600.0}}),
        disordered_plate({{"loading", "dynamic"s},
                          {"velocity", 0.1},
                          {"max_steps", 1500.0},
                          {"softening", "exponential"s}}),
        disordered_plate({{"dimensions", 3.0}, {"thickness", 0.01}, {"m", 2.0}, {"max_steps", 400.0}}),
        beam_a({{"m", 2.0}, {"precision", "double"s}})}) {
    SCOPED_TRACE(to_json(given));
    const RunResult alone = compute(given);
    EXPECT_GT(alone.summary.number("softened_bonds"), 50);
    expect_same_bits(alone, compute(given, 3));
  }
}

TEST(Softening, GivesTheSameBitsOnAvx2AndAvx512) {
  const std::vector<std::string> targets = simd_targets();
  if (std::ranges::count(targets, "AVX2") == 0 || targets.front() == "AVX2") GTEST_SKIP() << "needs AVX-512";
  const Record given = disordered_plate({{"softening", "exponential"s}, {"max_steps", 600.0}});
  const RunResult wide = compute(given);
  choose_simd_target("AVX2");
  const RunResult narrow = compute(given);
  choose_simd_target("");
  expect_same_bits(wide, narrow);
}

TEST(Softening, DamageCountsBondsThatHaveOnlySoftened) {
  const Record result = summary_of(beam_a());
  EXPECT_EQ(result.number("broken_bonds_at_peak"), 0);
  EXPECT_GT(result.number("max_damage_at_peak"), 0.05);
  EXPECT_LT(result.number("softened_bonds_at_peak"), result.number("softened_bonds"));
  EXPECT_LT(result.number("first_damage_stress"), result.number("peak_stress") / 2);
  EXPECT_TRUE(result.flag("crack_through_notch"));
  EXPECT_NEAR(result.number("crack_y"), 0.025, 0.005);
}

MapSource rows_of(const std::vector<float>& factors) {
  auto map = std::make_shared<const field::Map>(make_map({static_cast<int>(factors.size()), 1}, factors));
  return [map](const std::string&) { return map; };
}

// In series, the weakest layer decides, and a modulus does not.
TEST(Softening, TheStrengthFollowsItsOwnMapAndNotTheModulus) {
  const Record bar = concrete({{"width", 0.05}, {"height", 0.075}, {"max_strain", 1e-3}});
  const MapSource weak_middle = rows_of({1, 0.5, 1});
  const Record weak = compute(with(bar, {{"tensile_strength_map", "map"s}}), 1, weak_middle).summary;
  EXPECT_NEAR(weak.number("peak_stress") / strength, 0.5, 0.04);
  EXPECT_NEAR(weak.number("crack_y"), 0.0375, 0.0125);
  const Record soft = compute(with(bar, {{"modulus_map", "map"s}}), 1, weak_middle).summary;
  EXPECT_NEAR(soft.number("peak_stress") / strength, 1, 0.06);
}

// A bar cannot carry more than its section at full strength.
TEST(Softening, ARoughModulusMakesNoBarStronger) {
  const Record result = summary_of(concrete({{"size", 0.05},
                                             {"marginal", "two-phase"s},
                                             {"cv", 0.8},
                                             {"correlation_length", 0.003},
                                             {"max_strain", 3e-3}}));
  EXPECT_TRUE(result.is("outcome", "broken"));
  EXPECT_LT(result.number("peak_stress"), strength);
}

TEST(Softening, APorousBarAgreesWithSlowDynamics) {
  std::vector<float> factors(64, 1);
  for (const int pore : {18, 29, 35, 46}) factors[pore] = 0;
  auto map = std::make_shared<const field::Map>(make_map({8, 8}, factors));
  const MapSource maps = [&](const std::string&) { return map; };
  const Record bar = concrete({{"size", 0.04}, {"modulus_map", "map"s}, {"stop_displacement", 2e-5}});
  const Record still = compute(bar, 1, maps).summary,
               slow = compute(with(bar, {{"loading", "dynamic"s}}), 1, maps).summary;
  EXPECT_NEAR(still.number("modulus") / slow.number("modulus"), 1, 0.01);
  EXPECT_NEAR(still.number("peak_stress") / slow.number("peak_stress"), 1, 0.01);
}

TEST(Softening, AVeryWeakBondEndsTheElasticSlopeToo) {
  const Record plain = concrete({{"size", 0.03}, {"max_steps", 300.0}});
  const Record rough = summary_of(with(plain, {{"tensile_strength_alpha", 2.5}}));
  EXPECT_NEAR(rough.number("modulus") / summary_of(plain).number("modulus"), 1, 0.002);
}

TEST(Softening, TheStrengthCanFollowTheDensity) {
  const Sample sample = make_sample(
      spec_for(concrete({{"size", 0.03}, {"density_alpha", 0.2}, {"tensile_strength_exponent", 2.0}})), 1,
      {});
  const auto over_density_squared = [&](std::size_t node) {
    return sample.tensile_strength.factor(node) / std::pow(sample.density.factor(node), 2);
  };
  // The mean square of a log-normal factor is exp(α²).
  for (const std::size_t node : {0, 100, 500}) EXPECT_NEAR(over_density_squared(node), std::exp(-0.04), 1e-3);
}

TEST(Softening, SaysWhatItCannotGive) {
  const Record cut_short = summary_of(concrete({{"size", 0.025}, {"stop_displacement", 5e-5}}));
  EXPECT_TRUE(cut_short.is("outcome", "broken"));
  EXPECT_FALSE(cut_short.has("work_to_failure"));
  EXPECT_THAT(cut_short.text("warnings"), HasSubstr("had not parted"));
  EXPECT_THAT(summary_of(concrete({{"size", 0.04}, {"alpha", 2.5}, {"max_steps", 5.0}})).text("warnings"),
              HasSubstr("more strength than the fracture energy allows"));
  EXPECT_THAT(warnings_for(spec_for(concrete({{"horizon", 0.3}, {"size", 3.0}})), strength, 1e-4),
              testing::Contains(HasSubstr("that zone is unresolved")));
  const Record limited = summary_of(beam_a({{"max_steps", 200.0}}));
  EXPECT_TRUE(limited.is("outcome", "unbroken"));
  EXPECT_EQ(limited.number("steps"), 200);
}

TEST(Softening, OnlyAVeryLargeSampleNeedsDoublePrecision) {
  const auto is_double = [](double height) {
    const Record beam = beam_a({{"height", height}, {"span", 2.5 * height}, {"width", 3.5 * height}});
    return forecast(spec_for(beam), {}).safeguards.double_precision;
  };
  EXPECT_FALSE(is_double(0.4));
  EXPECT_TRUE(is_double(0.8));
}

// s_b = f_t/E at δ = 4πEG/(9 f_t²) = 486 mm, and the lattice is 1.5 % stiffer than E.
TEST(Strength, AHorizonThatLeavesNoRoomToSoftenIsRefusedWithItsBound) {
  EXPECT_THAT(
      [] {
        spec_for(concrete({{"horizon", 0.6}, {"size", 6.0}}));
      },
      is_refused_with("less than 501 mm"));
  EXPECT_TRUE(spec_for(concrete({{"horizon", 0.5}, {"size", 6.0}})).has("onset_stretch"));
}

TEST(Strength, ContradictionsAreRefused) {
  const auto changed = [](const Record& changes) { return [=] { spec_for(concrete(changes)); }; };
  const Record brittle{{"softening", "brittle"s}};
  EXPECT_THAT(changed({{"tensile_strength", {}}}), is_refused_with("needs the material's tensile_strength"));
  EXPECT_THAT(changed(brittle), is_refused_with("any two of"));
  EXPECT_THAT(changed({{"softening", "brittle"s}, {"fracture_energy", {}}, {"critical_stretch", 0.01}}),
              is_refused_with("each decide the other"));
  EXPECT_THAT(changed(with(brittle, {{"tensile_strength_cv", 0.1}})),
              is_refused_with("needs softening bonds"));
  EXPECT_THAT(changed({{"softening", "brittle"s}, {"horizon", {}}}),
              is_refused_with("set the horizon to 430 mm"));
}

TEST(Strength, ABrittleBarCarriesWhatSetItsHorizonOrItsEnergy) {
  const Record foam{{"youngs_modulus", 20e6}, {"tensile_strength", 0.8e6}, {"loading", "quasi-static"s}};
  for (const Record& given :
       {Record{{"fracture_energy", 60.0}, {"size", 0.04}}, Record{{"horizon", 0.001}, {"size", 0.016}},
        Record{{"fracture_energy", 60.0}, {"size", 0.01}, {"dimensions", 3.0}}}) {
    SCOPED_TRACE(to_json(given));
    EXPECT_NEAR(summary_of(with(foam, given)).number("peak_stress") / 0.8e6, 1, 0.05);
  }
}

TEST(Strength, CracksCloseByDefaultExceptInBrittleTension) {
  EXPECT_FALSE(spec_for({}).flag("crack_closure"));
  EXPECT_TRUE(spec_for({{"test", "four-point-bending"s}}).flag("crack_closure"));
  EXPECT_TRUE(spec_for(concrete({})).flag("crack_closure"));
}

}  // namespace
}  // namespace firn::model
