// Compression, shear and the Brazilian disc. Expected values are those of linear elasticity, with Poisson's
// ratio 1/3 in 2D and 1/4 in 3D, unless a test says otherwise.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "model/runs/forecast.hpp"
#include "model/runs/warnings.hpp"
#include "tests/model/specimens/runs.hpp"

namespace firn::model {
namespace {

using namespace std::string_literals;
using std::numbers::pi;
using testing::HasSubstr;
using testing::Not;

constexpr double young = 3e6, stretch = 0.007;
const Record dynamic{{"loading", "dynamic"s}}, undamaged{{"max_strain", 1e-4}};
const Record block{{"test", "compression"s}, {"size", 0.032}};
const Record layer{{"test", "shear"s}, {"height", 0.02}, {"width", 0.08}};
const Record disc{{"test", "brazilian"s}, {"diameter", 0.064}};

// Snow in quasi-static loading, but for what is given, in SI.
Record spec(const Record& test, const Record& given = {}) {
  return spec_for(with(with({{"loading", "quasi-static"s}, {"critical_stretch", stretch}}, test), given));
}

Record run(const Record& test, const Record& given = {}) {
  return compute_run(spec(test, given), 1, {}, 1).summary;
}

double peak(const Record& test, const Record& given = {}) {
  const Record result = run(test, given);
  EXPECT_TRUE(broke(result["outcome"]));
  return result.number("peak_stress");
}

// The free sides take a share that falls as δ/width, so two widths give the value for an endless one.
double endless(const Record& test, const char* result, double width) {
  const auto at = [&](double factor) {
    return run(test, with(undamaged, {{"width", factor * width}})).number(result);
  };
  return 2 * at(2) - at(1);
}

TEST(Compression, HasYoungsModulusAndPoissonsRatio) {
  const Record tall = with(block, {{"height", 0.128}});
  EXPECT_NEAR(endless(tall, "modulus", 0.064) / young, 1, 0.02);
  const FinalState state(spec(tall, with(undamaged, {{"width", 0.064}})));
  EXPECT_NEAR(state.strain(0, {24, 64}, 16) / -state.strain(1, {32, 56}, 16), 1.0 / 3, 0.01);
}

TEST(Compression, IsAsStiffAsTensionAndStifferBetweenRoughPlatens) {
  for (const double dimensions : {2.0, 3.0}) {
    const Record given = with(undamaged, {{"dimensions", dimensions}, {"size", 0.02}});
    const double sliding = run(block, given).number("modulus");
    EXPECT_NEAR(sliding / run(with(block, {{"test", "tension"s}}), given).number("modulus"), 1, 1e-3);
    const double rough = run(block, with(given, {{"platens", "rough"s}})).number("modulus");
    EXPECT_NEAR(
        rough / run(with(block, {{"test", "tension"s}, {"grips", "clamped"s}}), given).number("modulus"), 1,
        1e-3);
    EXPECT_GT(rough, 1.01 * sliding);
  }
}

// The sideways stretch is a third of the shortening. The free sides crack somewhat before the bulk does, as
// in tension. A stiff material's pieces could carry many times more, which must not pass for its strength.
TEST(Compression, SplitsAtTwoToThreeTimesTheTensileStrengthHoweverStiffTheMaterial) {
  for (const double critical : {stretch, 1e-4}) {
    const Record given{{"critical_stretch", critical}, {"size", 0.048}};
    const double ratio =
        peak(block, given) / peak(with(block, {{"test", "tension"s}, {"unbreakable_grips", true}}), given);
    EXPECT_GT(ratio, 2);
    EXPECT_LT(ratio, 3);
  }
}

TEST(Compression, CrushesAtTheModulusTimesTheCrushingStretch) {
  for (const Record& loading : {Record(), dynamic}) {
    const Record crushing = with(loading, {{"crushing_stretch", 0.003}});
    const double in_tension =
        peak(with(block, {{"test", "tension"s}, {"unbreakable_grips", true}, {"critical_stretch", 0.003}}),
             loading);
    EXPECT_NEAR(peak(block, crushing) / in_tension, 1, 0.03);
  }
}

// Crushed material keeps half its height, so the band must be twice as high as the block has been shortened.
// Without closure, the two parts pass through each other instead.
TEST(Compression, CrushedMaterialTakesUpRoom) {
  const Record given =
      with(dynamic,
           {{"crushing_stretch", 0.003}, {"alpha", 0.3}, {"velocity", 0.1}, {"stop_displacement", 0.007}});
  const auto band = [&](bool closure) {
    return 0.032 * run(block, with(given, {{"crack_closure", closure}})).number("mean_damage");
  };
  EXPECT_GT(band(true), 2 * 0.007);
  EXPECT_LT(band(false), 0.007);
}

TEST(Compression, WhatThePiecesCarryLaterIsNoStrength) {
  const Record stiff = with(dynamic, {{"critical_stretch", 1e-4}, {"alpha", 0.3}});
  const RunResult further = compute_run(spec(block, with(stiff, {{"stop_displacement", 2e-5}})), 1, {}, 1);
  EXPECT_EQ(further.summary.number("peak_stress"), peak(block, stiff));
  EXPECT_GT(further.curve.at("stress").back(), 1.2 * peak(block, stiff));
}

// Bonds that reach into the plates lengthen a layer by a share that falls as δ/height, so two heights give
// the value for a deep one.
TEST(Shear, HasTheShearModulus) {
  const auto modulus = [](double height) {
    return endless(with(layer, {{"height", height}}), "modulus", 4 * height);
  };
  EXPECT_NEAR((2 * modulus(0.056) - modulus(0.032)) / (3 * young / 8), 1, 0.02);
}

TEST(Shear, TheLoadKeepsItsAngle) {
  const double along = endless(layer, "modulus", 0.16),
               across = endless(with(layer, {{"loading_angle", pi / 2}}), "modulus", 0.16);
  // A thin layer cannot spread along its length: 1/(1 − ν²) over 1/(2 (1 + ν)).
  EXPECT_NEAR(across / along, 3, 0.1);
  for (const double angle : {-pi / 6, pi / 3}) {
    const Record inclined = with(layer, {{"loading_angle", angle}});
    const double compliance = std::pow(std::cos(angle), 2) / along + std::pow(std::sin(angle), 2) / across;
    EXPECT_NEAR(endless(inclined, "modulus", 0.16) * compliance, 1, 0.01);
    const Record result = run(inclined, {{"crushing_stretch", 0.01}});
    EXPECT_NEAR(result.number("normal_stress_at_peak") / result.number("shear_stress_at_peak"),
                std::tan(angle), 1e-9);
  }
}

TEST(Shear, ANormalStressShortensTheLayerAndLeavesItsModulus) {
  const Record given = with(undamaged, {{"normal_stress", 3e3}, {"width", 0.16}, {"max_strain", 1e-3}});
  for (const Record& loading : {Record(), with(dynamic, {{"velocity", 1e-3}})}) {
    const FinalState state(spec(layer, with(given, loading)));
    EXPECT_NEAR(state.strain(1, {80, 8}, 3) / (-3e3 / young * 8 / 9), 1, 0.05);
    EXPECT_NEAR(
        state.summary.number("modulus") / run(layer, with(given, {{"normal_stress", 0.0}})).number("modulus"),
        1, 0.01);
  }
}

TEST(Shear, BothPathsAndBothLoadingsFindOneEnvelope) {
  const Record material{{"crushing_stretch", 0.01}};
  const Record inclined = run(layer, with(material, {{"loading_angle", pi / 6}}));
  const double shear = inclined.number("shear_stress_at_peak");
  const Record pressed = with(material, {{"normal_stress", inclined.number("normal_stress_at_peak")}});
  EXPECT_GT(shear, 1.05 * peak(layer, material));
  EXPECT_NEAR(peak(layer, pressed) / shear, 1, 0.03);
  EXPECT_NEAR(peak(layer, with(pressed, dynamic)) / shear, 1, 0.03);
}

TEST(Shear, ALayerThatItsNormalStressCrushesHasNoPeak) {
  const Record given{{"crushing_stretch", 0.003}, {"normal_stress", 1.2 * 0.003 * young}};
  const Record result = run(layer, given);
  EXPECT_TRUE(result.is("stop_reason", "constant_load") && broke(result["outcome"]));
  EXPECT_FALSE(result.has("peak_stress") || result.has("shear_stress_at_peak"));
  EXPECT_THAT(result.text("warnings"), HasSubstr("alone broke the sample"));
  const Forecast expected = forecast(spec(layer, given), {});
  EXPECT_THAT(warnings_for(spec(layer, given), expected.peak_stress, expected.peak_strain),
              testing::Contains(HasSubstr("normal_stress alone")));
}

TEST(Shear, WarnsOnceTheFacesHaveSlidAHorizon) {
  const Record given = with(dynamic, {{"normal_stress", 2e3}, {"velocity", 0.2}});
  const auto warnings = [&](double distance) {
    return to_text(run(layer, with(given, {{"stop_displacement", distance}}))["warnings"]);
  };
  EXPECT_THAT(warnings(0.002), Not(HasSubstr("slid")));
  EXPECT_THAT(warnings(0.012), HasSubstr("slid by more than a horizon"));
}

TEST(Shear, SaysWhenPressedPiecesMakeTheStrength) {
  EXPECT_THAT(to_text(run(layer, {{"loading_angle", pi / 4}})["warnings"]),
              HasSubstr("the strength is uncertain"));
  EXPECT_THAT(to_text(run(layer)["warnings"]), Not(HasSubstr("uncertain")));
}

// For a point load the centre has 2P/(πDb) across the load, and three times that along it. Jaws of a
// twentieth of the diameter lower those by under 1 % (Hondros, 1959).
TEST(Brazilian, TheCentreCarriesTheNominalStress) {
  const FinalState state(
      spec(disc, with(undamaged, {{"diameter", 0.16}, {"jaw_width", 0.008}, {"thickness", 0.05}})));
  const double across = state.strain(0, {77, 80}, 5), along = state.strain(1, {80, 77}, 5);
  // The lattice's own elastic constants, which differ from the continuum's by a per cent or so.
  double direct = 0, cross = 0;
  for (const Bond& bond : make_stencil(2, 4, true).bonds) {
    const double spring =
        micromodulus(2, young, 4) * bond.weight * std::pow(bond.offset[0], 2) / std::pow(bond.length, 3);
    direct += spring * std::pow(bond.offset[0], 2);
    cross += spring * std::pow(bond.offset[1], 2);
  }
  EXPECT_NEAR((direct * across + cross * along) / state.stress, 1, 0.03);
  EXPECT_NEAR((direct * along + cross * across) / state.stress, -3, 0.09);
  EXPECT_DOUBLE_EQ(state.summary.number("peak_stress"),
                   2 * state.summary.number("peak_load") / (pi * 0.16 * 0.05));
}

// The centre's stretch is twice the nominal stress over E, and that between it and the jaws is a little more.
// Wide jaws even that out.
TEST(Brazilian, SplitsDownTheMiddleAtAboutHalfTheBondsStrength) {
  const Record result = run(disc, {{"diameter", 0.1}, {"jaw_width", 0.02}});
  EXPECT_NEAR(result.number("peak_stress") / (young * stretch), 0.5, 0.04);
  EXPECT_NEAR(result.number("crack_x"), 0.05, 0.002);
  EXPECT_NEAR(peak(disc, dynamic) / peak(disc), 1, 0.03);
}

TEST(Pressed, EveryTestBreaksWithEveryLawInEveryDimensionAndLoading) {
  const Record soft{{"softening", "linear"s}, {"tensile_strength", 9e3}, {"tensile_strength_cv", 0.1}};
  const Record solid{{"dimensions", 3.0}, {"m", 2.0}, {"thickness", 0.008}};
  for (const Record& test :
       {block, with(layer, {{"normal_stress", 1e3}}), with(disc, {{"diameter", 0.04}})}) {
    for (const Record& material : {Record{{"alpha", 0.3}}, soft}) {
      for (const Record& lattice : {Record{{"m", 3.0}}, solid}) {
        const Record given = with(with(material, lattice), {{"crushing_stretch", 0.012}});
        SCOPED_TRACE(to_json(with(test, given)));
        const double slow = peak(test, given);
        EXPECT_NEAR(peak(test, with(given, dynamic)) / slow, 1, 0.1);
        EXPECT_NEAR(std::log2(forecast(spec(test, given), {}).peak_stress / slow), 0, 1);
      }
    }
  }
}

TEST(Pressed, GivesTheSameBitsWithAnyNumberOfThreads) {
  const Record given{{"alpha", 0.4}, {"height", 0.036}, {"crushing_stretch", 0.008}};
  for (const Record& load : {Record{{"normal_stress", 2e3}}, Record{{"loading_angle", 0.5}}}) {
    const Record settings = spec(layer, with(given, load));
    const RunResult one = compute_run(settings, 1, {}, 1), three = compute_run(settings, 1, {}, 3);
    EXPECT_EQ(one.curve, three.curve);
    EXPECT_EQ(one.final_damage, three.final_damage);
  }
}

TEST(Pressed, RefusesPartsThatDoNotFit) {
  const std::pair<Record, const char*> cases[] = {
      {with(block, {{"height", 0.008}}), "between the platens"},
      {with(layer, {{"normal_stress", 1e3}, {"loading_angle", 0.1}}), "give only one"},
      {with(disc, {{"diameter", 0.02}}), "eight horizons"},
      {with(disc, {{"width", 0.05}}), "give only diameter"},
      {with(disc, {{"jaw_width", 0.04}}), "too wide"},
      {with(disc, {{"notch_half_length", 0.03}}), "24 mm or less"}};
  for (const auto& one : cases)
    EXPECT_THAT([&] { spec(one.first); },
                testing::ThrowsMessage<std::invalid_argument>(HasSubstr(one.second)));
}

}  // namespace
}  // namespace firn::model
