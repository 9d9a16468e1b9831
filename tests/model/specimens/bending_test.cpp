#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "model/runs/forecast.hpp"
#include "model/runs/warnings.hpp"
#include "tests/model/specimens/reference_beams.hpp"
#include "tests/model/specimens/runs.hpp"

namespace firn::model {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

const std::string four_points = "four-point-bending";

// The spec of a small snow beam in quasi-static three-point bending, but for what is given, in SI.
Record beam(const Record& given = {}, const MapSource& maps = {}) {
  return spec_for(
      with({{"test", "three-point-bending"s}, {"loading", "quasi-static"s}, {"height", 0.024}}, given), maps);
}

Record run(const Record& given, const MapSource& maps = {}) {
  return compute_run(beam(given, maps), 1, maps, 1).summary;
}

// Stops before any damage.
Record elastic(const Record& given) { return run(with(given, {{"max_strain", 1e-5}})); }

TEST(Bending, BothStiffnessesMatchTheIndependentSolver) {
  bool first = true;
  for_each_reference_beam([&](const formats::Row& row, Record given) {
    const auto number = [&](int column) { return row.cells[column].number; };
    given.set("fracture_energy", 143.2);
    std::vector<Record> results{elastic(given)};
    if (std::exchange(first, false)) results.push_back(run(with(given, {{"loading", "dynamic"s}})));
    // The table's own tolerance is 2 %, but the two solvers have the same lattice.
    for (const Record& result : results) {
      EXPECT_NEAR(result.number("stiffness") / 1e3 / number(13), 1, 0.005);
      EXPECT_NEAR(result.number("opening_stiffness") / 1e3 / number(14), 1, 0.005);
    }
  });
}

// ASTM E399 gives K for a span of four heights. Feddersen's secant formula gives it for a plate with a centre
// notch.
TEST(Bending, BreaksAtTheStressIntensityOfE399AtEveryNotchDepthAsTensionDoes) {
  const double toughness = std::sqrt(3e6 * 0.4), height = 0.08;
  const double in_tension =
      std::sqrt(std::numbers::pi * 0.024 / std::cos(std::numbers::pi * 0.024 / 0.2)) / toughness;
  for (const std::string& stepping : {"conservative"s, "fast"s}) {
    const Record pulled = run({{"test", "tension"s},
                               {"height", 0.2},
                               {"width", 0.2},
                               {"notch_half_length", 0.024},
                               {"stepping", stepping}});
    double mean_peak = 0;
    for (const double x : {0.2, 0.3, 0.4, 0.5, 0.6}) {
      const Record bent = run({{"height", height}, {"notch_depth", x * height}, {"stepping", stepping}});
      const double factor =
          (1.99 - x * (1 - x) * (2.15 - 3.93 * x + 2.7 * x * x)) / ((1 + 2 * x) * std::pow(1 - x, 1.5));
      const auto ratio = [&](const char* stress) {
        return bent.number(stress) * std::sqrt(x * height) * factor / toughness /
               (pulled.number(stress) * in_tension);
      };
      EXPECT_NEAR(ratio("first_damage_stress"), 1, 0.02) << x;
      // On the way to the peak the crack grows, and the lattice traps it here and there. Where it does so
      // changes with the step.
      EXPECT_NEAR(bent.number("peak_stress") * std::sqrt(x * height) * factor / toughness, 1, 0.08)
          << x << ", " << stepping;
      if (stepping == "conservative") {
        EXPECT_NEAR(ratio("peak_stress"), 1, 0.08) << x;
      }
      mean_peak += ratio("peak_stress") / 5;
      EXPECT_TRUE(bent.flag("crack_through_notch"));
      EXPECT_THAT(bent.text("warnings"), testing::StartsWith("the lattice decides"));
    }
    EXPECT_NEAR(mean_peak, 1, 0.08) << stepping;
  }
}

// Euler and Bernoulli. Free faces soften a beam in proportion to δ/D, so two heights give the limit; shear
// and the pads leave a few per cent at this slenderness.
TEST(Bending, ASlenderBeamHasYoungsModulusInBothTests) {
  for (const std::string& test : {"three-point-bending"s, four_points}) {
    const auto modulus = [&](double height) {
      return elastic({{"test", test}, {"height", height}, {"span", 16 * height}, {"width", 17 * height}})
          .number("modulus");
    };
    EXPECT_NEAR((2 * modulus(0.048) - modulus(0.024)) / 3e6, 1, 0.03) << test;
  }
}

TEST(Bending, ASurfaceCorrectionStiffensTheTopAndBottomFaces) {
  const Record slender{{"span", 0.24}};
  const double plain = elastic(slender).number("modulus");
  const double corrected = elastic(with(slender, {{"surface_correction", true}})).number("modulus");
  EXPECT_LT(std::abs(corrected - 3e6), std::abs(plain - 3e6) / 2);
}

TEST(Bending, StrengthIsTheNominalOneAndThicknessOnlyScalesForces) {
  const Record given{{"thickness", 0.01}, {"notch_depth", 0.006}, {"span", 0.09}};
  const Record three = run(given), four = run(with(given, {{"test", four_points}, {"load_span", 0.04}}));
  EXPECT_DOUBLE_EQ(three.number("peak_stress"),
                   3 * three.number("peak_load") * 0.09 / (2 * 0.01 * 0.024 * 0.024));
  EXPECT_DOUBLE_EQ(four.number("peak_stress"),
                   3 * four.number("peak_load") * 0.05 / (2 * 0.01 * 0.024 * 0.024));
  const Record thick = run(with(given, {{"thickness", 0.02}}));
  EXPECT_EQ(thick["peak_stress"], three["peak_stress"]);
  EXPECT_DOUBLE_EQ(thick.number("opening_stiffness"), 2 * three.number("opening_stiffness"));
}

TEST(Bending, ANotchToTheLeftMirrorsOneToTheRight) {
  const auto at = [](double offset) { return run({{"notch_depth", 0.008}, {"notch_offset", offset}}); };
  const Record left = at(-0.02), right = at(0.02);
  EXPECT_EQ(left["bonds"], right["bonds"]);
  for (const char* result : {"stiffness", "opening_stiffness", "first_damage_stress"})
    EXPECT_NEAR(left.number(result) / right.number(result), 1, 0.002) << result;
  EXPECT_NEAR(right.number("crack_x"), 0.08, 0.002);
  EXPECT_GT(right.number("peak_load"), 1.2 * at(0).number("peak_load"));
}

TEST(Bending, QuasiStaticLoadingAgreesWithDynamic) {
  const Record solid{
      {"dimensions", 3.0}, {"height", 0.016}, {"thickness", 0.006}, {"m", 2.0}, {"alpha", 0.3}};
  for (const Record& given :
       {Record{{"notch_depth", 0.008}}, Record{{"test", four_points}, {"alpha", 0.5}},
        Record{{"notch_depth", 0.008}, {"critical_stretch", 0.05}}, Record{{"span", 0.168}}, solid,
        with(solid, {{"test", four_points}, {"notch_depth", 0.004}})}) {
    SCOPED_TRACE(to_json(given));
    const Record fast = run(given), slow = run(with(given, {{"loading", "dynamic"s}}));
    EXPECT_TRUE(broke(fast["outcome"]) && broke(slow["outcome"]));
    // What quasi-static loading promises in tension.
    EXPECT_NEAR(fast.number("stiffness") / slow.number("stiffness"), 1, 0.005);
    EXPECT_NEAR(fast.number("peak_load") / slow.number("peak_load"), 1, 0.07);
  }
}

// Damage only ever softens a beam, so no load lies above the elastic line. The waves of a sudden crack do, by
// a sixth.
TEST(Bending, TheWavesOfACrackAreNoPartOfThePeak) {
  for (const std::string& loading : {"dynamic"s, "quasi-static"s}) {
    const Record result = run({{"test", four_points}, {"loading", loading}});
    EXPECT_LT(result.number("peak_stress"), 1.02 * result.number("modulus") * result.number("peak_strain"));
  }
}

TEST(Bending, IsTheSameBitForBitWithAnyThreadCount) {
  for (const std::string& loading : {"dynamic"s, "quasi-static"s}) {
    const Record settings =
        beam({{"notch_depth", 0.008}, {"alpha", 0.3}, {"loading", loading}, {"span", 0.06}});
    const RunResult alone = compute_run(settings, 1, {}, 1), shared = compute_run(settings, 1, {}, 2);
    EXPECT_EQ(shared.curve, alone.curve);
    EXPECT_EQ(shared.final_damage, alone.final_damage);
  }
}

TEST(Bending, TakesNoDamageWithinAHorizonOfAPad) {
  const RunResult result =
      compute_run(beam({{"notch_depth", 0.008}, {"stop_displacement", 0.002}}), 1, {}, 1);
  const auto damage_under_load = [&](int depth) { return result.final_damage[(23 - depth) * 120 + 60]; };
  for (int depth = 0; depth <= 4; ++depth) EXPECT_EQ(damage_under_load(depth), 0);
  EXPECT_GT(damage_under_load(8), 0.2);
}

TEST(Bending, SaysSoWhenPoresTakeAPadOrTheMouthOfTheNotch) {
  const auto with_pores = [](int first, int count) -> MapSource {
    field::Map map{{120, 24, 1}, std::vector<float>(120 * 24, 1)};
    std::fill_n(map.values.begin() + first, count, 0);
    return [map](const std::string&) { return std::make_shared<const field::Map>(map); };
  };
  const Record given{{"modulus_map", "pores"s}, {"notch_depth", 0.008}};
  EXPECT_THAT(run(given, with_pores(0, 20)).text("warnings"),
              HasSubstr("no solid joins the supports and the load"));
  EXPECT_TRUE(broke(run(given, with_pores(0, 12))["outcome"]));
  const Record open_mouth = run(given, with_pores(59, 1));
  EXPECT_TRUE(open_mouth.has("stiffness"));
  EXPECT_FALSE(open_mouth.has("opening_stiffness") || open_mouth.has("opening_at_peak"));
}

TEST(Bending, RefusesABeamWhosePartsDoNotFit) {
  const std::pair<Record, const char*> cases[] = {
      {{{"height", 0.008}}, "three horizons"},
      {{{"span", 0.1}, {"width", 0.1}}, "supports off a beam"},
      {{{"span", 0.012}, {"width", 0.1}}, "too close to the load"},
      {{{"notch_depth", 0.024}}, "make notch_depth 16 mm or less"},
      {{{"notch_depth", 0.004}, {"notch_offset", -0.05}}, "within ±40 mm"},
      {{{"test", four_points}, {"load_span", 0.1}}, "make load_span at least 8 mm"},
      {{{"test", four_points}, {"load_span", 0.002}}, "make load_span at least 8 mm"}};
  for (const auto& bad : cases) {
    EXPECT_THAT([&] { beam(bad.first); },
                testing::ThrowsMessage<std::invalid_argument>(HasSubstr(bad.second)));
  }
}

TEST(Bending, ForecastsWhatUnderminesIt) {
  const auto warnings = [](const Record& given) {
    const Record settings = beam(with(given, {{"alpha", 0.1}}));
    const Forecast expected = forecast(settings, {});
    return warnings_for(settings, expected.peak_stress, expected.peak_strain);
  };
  EXPECT_THAT(warnings({{"loading", "dynamic"s}, {"notch_depth", 0.008}}), testing::IsEmpty());
  const std::pair<Record, const char*> cases[] = {{{{"loading", "dynamic"s}, {"velocity", 0.5}}, "too fast"},
                                                  {{{"notch_depth", 0.012}}, "less than four horizons"},
                                                  {{{"notch_depth", 0.0005}}, "notch is shorter"},
                                                  {{{"span", 0.04}}, "under twice the height"},
                                                  {{{"critical_stretch", 0.2}}, "a twentieth of its span"}};
  for (const auto& [given, warning] : cases)
    EXPECT_THAT(warnings(given), testing::ElementsAre(HasSubstr(warning)));
}

TEST(Bending, WarnsWhenAnEarlyBreakLeavesInertiaInTheStiffness) {
  const MapSource one_weak_spot = [](const std::string&) {
    field::Map map{{30, 6, 1}, std::vector<float>(30 * 6, 1)};
    map.values[5 * 30 + 1] = 1e-4F;
    return std::make_shared<const field::Map>(map);
  };
  const Record result = run({{"loading", "dynamic"s}, {"critical_stretch_map", "spot"s}}, one_weak_spot);
  EXPECT_THAT(to_text(result["warnings"]), HasSubstr("include inertia"));
}

TEST(Bending, WarnsWhenAPadDecidesThePeak) {
  // In this field the crack stops at the load pad's guard, which then carries more than the whole beam did.
  const Record guarded =
      compute_run(beam({{"notch_depth", 0.008}, {"alpha", 1.0}}), 3135780160363770, {}, 1).summary;
  EXPECT_THAT(to_text(guarded["warnings"]), HasSubstr("a crack had reached a pad"));
  const MapSource weak_at_the_left = [](const std::string&) {
    field::Map map{{12, 1, 1}, std::vector<float>(12, 1)};
    map.values[1] = 0.02F;
    return std::make_shared<const field::Map>(map);
  };
  EXPECT_THAT(to_text(run({{"critical_stretch_map", "weak"s}}, weak_at_the_left)["warnings"]),
              HasSubstr("failed beside a support"));
}

}  // namespace
}  // namespace firn::model
