// Materials with an envelope. Expected strengths are the inputs, and the envelopes of Mohr and Coulomb and of
// Hoek and Brown through them, unless a test says otherwise.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "model/parameters/phase_tables.hpp"
#include "model/runs/warnings.hpp"
#include "tests/model/specimens/runs.hpp"

namespace firn::model {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

constexpr double degree = std::numbers::pi / 180, young = 30e9, tensile = 4e6, pressed = 100e6;
const Record rock{{"loading", "quasi-static"s},
                  {"youngs_modulus", young},
                  {"density", 2500.0},
                  {"horizon", 3e-3},
                  {"m", 3.0},
                  {"poissons_ratio", 0.2},
                  {"tensile_strength", tensile},
                  {"compressive_strength", pressed},
                  {"friction_angle", 37 * degree}};
const Record soft{{"softening", "bilinear"s}, {"fracture_energy", 30.0}}, dynamic{{"loading", "dynamic"s}};
const Record block{{"test", "compression"s}, {"width", 0.048}, {"height", 0.096}};
const Record core{{"test", "triaxial"s}, {"diameter", 0.04}, {"height", 0.13}, {"confining_pressure", 10e6}};
const Record uneven{{"compressive_strength_alpha", 0.02}};

// It takes a value away.
const Value none = "none"s;

Record spec(const Record& test, const Record& given, const MapSource& maps = {}) {
  Record values;
  for (const auto& [name, value] : with(with(rock, test), given))
    values.set(name, value == none ? Value() : value);
  return spec_for(values, maps);
}

RunResult run(const Record& test, const Record& given = {}, const MapSource& maps = {}) {
  return compute_run(spec(test, given, maps), 1, maps, 1);
}

double peak(const Record& test, const Record& given = {}) {
  const Record result = run(test, given).summary;
  EXPECT_TRUE(broke(result["outcome"]));
  return result.number("peak_stress");
}

double slope_of(double angle) { return std::pow(std::tan(45 * degree + angle / 2), 2); }

std::string refusal(const Record& test, const Record& given = {}) {
  try {
    spec(test, given);
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return "no refusal";
}

// The ratio of the two strengths, Poisson's ratio, and whether bonds soften.
class Rocks : public testing::TestWithParam<std::tuple<double, double, bool>> {
 protected:
  static double strength() { return std::get<0>(GetParam()) * tensile; }
  static Record material(const Record& more = {}) {
    return with(with(std::get<2>(GetParam()) ? soft : Record(),
                     {{"compressive_strength", strength()}, {"poissons_ratio", std::get<1>(GetParam())}}),
                more);
  }
};
INSTANTIATE_TEST_SUITE_P(Each, Rocks,
                         testing::Combine(testing::Values(8, 25), testing::Values(0.15, 0.3),
                                          testing::Bool()));

TEST_P(Rocks, ABarAndABlockHaveTheirStrengths) {
  for (const Record& loading : {Record(), dynamic}) {
    EXPECT_NEAR(peak({{"size", 0.048}, {"m", 4.0}}, material(loading)) / tensile, 1, 0.05);
    EXPECT_NEAR(peak(block, material(loading)) / strength(), 1, 0.08);
  }
}

TEST_P(Rocks, ADiscSplitsFromItsMiddleAtTheTensileStrength) {
  constexpr double diameter = 0.072;
  for (const Record& loading : {Record(), dynamic}) {
    const Record result =
        run({{"test", "brazilian"s}, {"diameter", diameter}, {"m", 4.0}}, material(loading)).summary;
    EXPECT_NEAR(result.number("peak_stress") / tensile, 1, 0.2);
    EXPECT_NEAR(result.number("crack_x") / diameter, 0.5, 0.05);
    EXPECT_NEAR(result.number("crack_y") / diameter, 0.5, 0.2);
  }
}

TEST_P(Rocks, AConfinedBlockFailsAtItsEnvelopeInABandAtCoulombsAngle) {
  const double pressure = 0.2 * strength();
  for (const double angle : {30 * degree, 45 * degree}) {
    const Record result =
        run(core, material(with(uneven, {{"confining_pressure", pressure}, {"friction_angle", angle}})))
            .summary;
    EXPECT_NEAR(result.number("peak_stress") / (strength() + slope_of(angle) * pressure), 1, 0.08);
    EXPECT_NEAR(result.number("band_angle"), 45 * degree + angle / 2, 7 * degree);
  }
}

TEST(Rock, ACylinderDoesSoToo) {
  const Record cylinder = with(
      core, {{"dimensions", 3.0}, {"diameter", 0.024}, {"height", 0.068}, {"horizon", 2e-3}, {"m", 2.0}});
  const Record result = run(cylinder, uneven).summary;
  EXPECT_NEAR(result.number("peak_stress") / (pressed + slope_of(37 * degree) * 10e6), 1, 0.08);
  EXPECT_NEAR(result.number("band_angle"), 63.5 * degree, 7 * degree);
  const Record unconfined =
      with(with(cylinder, soft), {{"confining_pressure", 0.0}, {"stop_displacement", 2.4e-4}});
  EXPECT_NEAR(run(unconfined, {{"max_steps", 500.0}}).summary.number("peak_stress") / pressed, 1, 0.08);
}

// Mogi (1967), at second hand. The constant m comes from the unconfined test and from that at 26 MPa.
TEST(Rock, PredictsWesterlyGraniteFromTwoTests) {
  const double m = (std::pow((520.0 - 26) / 256, 2) - 1) * 256 / 26;
  const Record granite{{"youngs_modulus", 70e9},
                       {"tensile_strength", 10e6},
                       {"compressive_strength", 256e6},
                       {"friction_angle", none},
                       {"hoek_brown_m", m}};
  for (const auto& [pressure, measured] :
       {std::pair(13e6, 385e6), {17e6, 424e6}, {42e6, 632e6}, {58e6, 758e6}}) {
    const double found = peak(with(core, granite), {{"confining_pressure", pressure}});
    EXPECT_NEAR(found / measured, 1, 0.12);
    EXPECT_NEAR(found / (pressure + 256e6 * std::sqrt(1 + m * pressure / 256e6)), 1, 0.08);
  }
}

// By Coulomb, a band at the angle θ slides at σ₁/σ₃ = tan θ / tan(θ − arctan μ).
TEST(Rock, FallsToTheResidualStrengthOfItsFriction) {
  for (const double friction : {0.3, 0.6}) {
    for (const Record& kind : {Record(), soft, dynamic}) {
      const Record result = run(with(core, uneven), with(kind, {{"crack_friction", friction}})).summary;
      const double band = result.number("band_angle");
      EXPECT_NEAR(
          result.number("residual_stress") / (10e6 * std::tan(band) / std::tan(band - std::atan(friction))),
          1, 0.08);
      EXPECT_FALSE(result.has("warnings")) << to_text(result["warnings"]);
    }
  }
}

double area_under(const Traces& curve) {
  const std::vector<double>&stress = curve.at("stress"), &displacement = curve.at("displacement");
  double area = 0;
  for (std::size_t i = 1; i < stress.size(); ++i)
    area += (stress[i] + stress[i - 1]) / 2 * (displacement[i] - displacement[i - 1]);
  return area;
}

// The sample is so ductile that it does not snap, and all the machine's work goes into its one band.
TEST(Rock, ABandTakesItsEnergyOnAnyLattice) {
  constexpr double energy = 15e3;
  const Record ductile{{"diameter", 0.024},
                       {"height", 0.072},
                       {"confining_pressure", 0.0},
                       {"tensile_strength", 12e6},
                       {"shear_fracture_energy", energy},
                       {"crack_friction", 0.6},
                       {"compressive_strength_alpha", 0.03},
                       {"generator", "randomization"s},
                       {"correlation_length", 6e-3},
                       {"softening", "bilinear"s},
                       {"fracture_energy", 200.0}};
  std::vector<double> areas;
  for (const Record& lattice : {Record(), Record{{"m", 5.0}}, Record{{"horizon", 2e-3}}}) {
    const RunResult result = run(with(core, ductile), lattice);
    areas.push_back(area_under(result.curve));
    EXPECT_NEAR(areas.back() * std::cos(result.summary.number("band_angle")) / energy, 1, 0.2);
    EXPECT_NEAR(areas.back() / areas[0], 1, 0.08);
  }
}

// Hooke's law, counted from the state under the confining pressure alone.
TEST(Triaxial, StartsFromAnEvenPressureAndMeasuresItsStrains) {
  for (const double dimensions : {2.0, 3.0}) {
    for (const Record& kind : {Record(), Record{{"loading", "elastic"s}},
                               Record{{"compressive_strength", none}, {"friction_angle", none}}}) {
      const Record small{
          {"dimensions", dimensions}, {"diameter", 0.03}, {"height", 0.06}, {"max_strain", 4e-4}};
      const RunResult result = run(with(core, small), kind);
      const auto last = [&](const char* column) { return result.curve.at(column).back(); };
      EXPECT_NEAR(result.curve.at("stress").front() / 10e6, 1, 0.03);
      EXPECT_EQ(result.curve.at("lateral_strain").front(), 0);
      EXPECT_NEAR(result.summary.number("modulus") / young, 1, 0.06)
          << "of which the soft surface takes most";
      EXPECT_NEAR(-last("lateral_strain") / last("strain"), 0.2, 0.025);
      EXPECT_NEAR(last("volumetric_strain"), last("strain") + (dimensions - 1) * last("lateral_strain"),
                  1e-12);
    }
  }
}

TEST(Triaxial, SwellsAsItFails) { EXPECT_LT(run(core, uneven).curve.at("volumetric_strain").back(), 0); }

TEST(Rock, AnElasticSolveFindsWhereDamageWouldBegin) {
  for (const Record& test : {core, with(block, uneven), Record{{"size", 0.032}, {"alpha", 0.3}},
                             with(core, {{"friction_angle", none}, {"hoek_brown_m", 20.0}})}) {
    EXPECT_NEAR(run(test, {{"loading", "elastic"s}}).summary.number("first_damage_stress") /
                    run(test).summary.number("first_damage_stress"),
                1, 0.02);
  }
}

// The weaker half sets the strength, whether a map or a phase makes it so.
TEST(Rock, TakesItsCompressiveStrengthFromMapsAndPhases) {
  const Record tall{{"test", "compression"s}, {"width", 0.03}, {"height", 0.18}};
  const MapSource halves = [](const std::string&) {
    return std::make_shared<const field::Map>(make_map({2, 1}, {1, 0.5}));
  };
  const RunResult mapped = run(tall, {{"compressive_strength_map", "halves"s}}, halves);
  EXPECT_NEAR(mapped.summary.number("peak_stress") / pressed, 0.5, 0.04);
  EXPECT_GT(mapped.summary.number("crack_y"), 0.09);
  EXPECT_LT(std::ranges::min(mapped.final_damage), -0.9) << "which is damage in shear";

  const StudyTable weak{"phases",
                        1,
                        {{"name", {"weak"s}},
                         {"where", {"y < 90 mm"s}},
                         {"compressive_strength", {"60 MPa"s}},
                         {"hoek_brown_m", {10.0}}}};
  const Record layered =
      run(with(core, {{"diameter", 0.03}, {"height", 0.18}}), {{"phases", tables_text({weak})}}).summary;
  EXPECT_NEAR(layered.number("peak_stress") / (10e6 + 60e6 * std::sqrt(1 + 10.0 / 6)), 1, 0.08);
  EXPECT_LT(layered.number("crack_y"), 0.09);
}

// Cracks along the load open at a third to a half of the strength, and the columns between them carry on.
TEST(Rock, IsNotBrokenByItsFirstCracksAlongTheLoad) {
  const Record notched{{"notch_half_length", 0.008}, {"notch_angle", 45 * degree}, {"crack_friction", 0.5}};
  for (const Record& flaws : {Record{{"alpha", 0.5}}, notched}) {
    const Record small =
        with(with(block, {{"width", 0.036}, {"height", 0.072}, {"compressive_strength", 60e6}}), flaws);
    const RunResult far = run(small, {{"stop_displacement", 2.5e-4}});
    EXPECT_NEAR(peak(small) / std::ranges::max(far.curve.at("stress")), 1, 0.01);
  }
}

// A beam never comes near its compressive strength, so that must not change its peak.
TEST(Rock, BreaksInBendingAsItDoesWithoutAnEnvelope) {
  const Record beam =
      with(soft, {{"test", "three-point-bending"s}, {"height", 0.03}, {"notch_depth", 0.009}});
  EXPECT_NEAR(peak(beam) / peak(beam, {{"compressive_strength", none}, {"friction_angle", none}}), 1, 0.03);
}

TEST(Rock, RefusesWhatContradictsItself) {
  EXPECT_THAT(refusal(block, {{"compressive_strength", 12e6}}),
              HasSubstr("at least 4.02 times that, which is 16.1 MPa"));
  EXPECT_THAT(
      refusal(block, {{"compressive_strength", 40e6}, {"friction_angle", none}, {"hoek_brown_m", 27.0}}),
      HasSubstr("at least 14.5 times"));
  EXPECT_THAT(refusal(block, {{"hoek_brown_m", 27.0}}), HasSubstr("each choose an envelope"));
  EXPECT_THAT(refusal(block, {{"compressive_strength", none}}),
              HasSubstr("friction_angle needs the material's compressive_strength"));
  EXPECT_THAT(refusal(block, {{"crushing_stretch", 0.01}}), HasSubstr("crushing_stretch does not go with"));
  EXPECT_THAT(refusal(block, {{"crack_closure", false}}), HasSubstr("needs cracks that close"));
  EXPECT_THAT(refusal(core, {{"friction_angle", none}}), HasSubstr("give its friction_angle"));
  EXPECT_THAT(refusal(core, {{"width", 0.05}}), HasSubstr("give only diameter and height"));
  EXPECT_THAT(
      refusal(block, {{"crack_friction", 0.6}, {"notch_half_length", 0.005}, {"loading", "elastic"s}}),
      HasSubstr("one elastic solve cannot follow"));
}

TEST(Rock, WarnsOfWhatItCannotBeTrustedWith) {
  const auto warnings = [](const Record& test, const Record& given) {
    return warnings_for(spec(test, given), pressed, 3e-3);
  };
  using testing::Contains;
  EXPECT_THAT(warnings(core, {}), testing::IsEmpty());
  EXPECT_THAT(warnings(core, {{"shear_fracture_energy", 1000.0}}), Contains(HasSubstr("shatters")));
  EXPECT_THAT(warnings(core, {{"height", 0.05}, {"crack_friction", 0.6}}),
              Contains(HasSubstr("too low for a band")));
  EXPECT_THAT(warnings(block, {{"height", 0.048}}), Contains(HasSubstr("too low for a band")));
  EXPECT_THAT(warnings(core, {{"compressive_strength", none}, {"friction_angle", none}}),
              Contains(HasSubstr("only stretched bonds break")));
  EXPECT_THAT(warnings({{"test", "brazilian"s}}, with(soft, {{"fracture_energy", 170.0}})),
              Contains(HasSubstr("up to 50 % more")));
}

}  // namespace
}  // namespace firn::model
