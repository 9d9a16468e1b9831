// Thin layers, phases and interfaces against closed forms.
#include <gmock/gmock.h>

#include <numbers>

#include "model/parameters/phase_tables.hpp"
#include "model/runs/sample.hpp"
#include "tests/model/specimens/runs.hpp"

namespace firn::model {
namespace {

using namespace std::string_literals;
using Entries = decltype(StudyTable::entries);

StudyTable phase(const std::string& name, Entries entries) {
  entries["name"] = {name};
  return {"phases", 0, entries};
}

StudyTable interface(const std::string& one, const std::string& other, Entries entries) {
  entries["between"] = {one, other};
  return {"interfaces", 0, entries};
}

const Record snow{{"size", 0.06}, {"loading", "quasi-static"s}};
const Record concrete = with(snow, {{"youngs_modulus", 30e9},
                                    {"fracture_energy", 60.0},
                                    {"softening", "bilinear"s},
                                    {"tensile_strength", 4e6}});
const Record elastic{{"loading", "elastic"s}};

Record spec_with(std::vector<StudyTable> tables, const Record& given) {
  std::map<std::string, std::size_t> counts;
  for (StudyTable& table : tables) table.number = ++counts[table.heading];
  return spec_for(tables.empty() ? given : with(given, {{"phases", tables_text(tables)}}));
}

Record run(const std::vector<StudyTable>& tables, const Record& given, int threads = 1) {
  return compute_run(spec_with(tables, given), 1, {}, threads).summary;
}

// A bar of 60 mm, with a map of 1 mm pixels whose middle rows have this factor.
Record with_layer(const char* map, float factor, int thickness, const Record& given) {
  field::Map layer{{1, 60, 1}, std::vector<float>(60, 1)};
  std::fill_n(layer.values.begin() + 30, thickness, factor);
  const MapSource maps = [shared = std::make_shared<const field::Map>(layer)](const std::string&) {
    return shared;
  };
  return compute_run(spec_for(with(given, {{map, "layer"s}, {"bond_rule", "series"s}}), maps), 1, maps, 1)
      .summary;
}

// Through the middle, but off the lattice's lines.
std::string slanted(double degrees, const std::string& thickness) {
  return "abs((y - height / 2 - 0.2 mm) * cos(" + to_text(degrees) + " deg) - (x - width / 2) * sin(" +
         to_text(degrees) + " deg)) < " + thickness + " / 2";
}

std::string above(double degrees) {
  return "(y - height / 2) * cos(" + to_text(degrees) + " deg) > (x - width / 2) * sin(" + to_text(degrees) +
         " deg)";
}

double share_of(const Record& result, const std::string& name) {
  return record_from_json(result.text("crack_shares")).number(name);
}

TEST(WeakLayer, GivesABarItsStrengthAtEveryM) {
  for (const double m : {2, 3, 4, 5}) {
    for (const int thickness : {1, 4})
      EXPECT_NEAR(with_layer("tensile_strength_map", 0.1F, thickness, with(concrete, {{"m", m}}))
                          .number("peak_stress") /
                      0.4e6,
                  1, 0.08)
          << m;
  }
}

TEST(WeakLayer, DoesSoWithEveryLawAndIn3D) {
  for (const Record& other : {Record{{"softening", "linear"s}}, Record{{"softening", "exponential"s}},
                              Record{{"poissons_ratio", 0.2}},
                              Record{{"dimensions", 3.0},
                                     {"m", 3.0},
                                     {"width", 0.02},
                                     {"thickness", 0.02},
                                     {"stop_displacement", 1e-5},
                                     {"surface_correction", true}}})
    EXPECT_NEAR(
        with_layer("tensile_strength_map", 0.1F, 1, with(concrete, other)).number("peak_stress") / 0.4e6, 1,
        0.08)
        << to_json(other);
}

// A brittle layer breaks under the bar's own stress. One that yields is held by its neighbours, and carries
// up to the stress that pulls on it by its strength: 1 / cos² of it.
TEST(WeakLayer, ActsAtThirtyDegrees) {
  for (const double m : {3, 4, 6}) {
    const auto ratio = [&](const Record& material, double strength) {
      const Record result = run({phase("layer", {{"where", {slanted(30, "1 mm")}},
                                                 {"tensile_strength", {to_text(strength) + " Pa"}}})},
                                with(material, {{"m", m}}));
      EXPECT_GT(share_of(result, "layer"), 0.99);
      return result.number("peak_stress") / strength;
    };
    EXPECT_NEAR(ratio(with(snow, {{"tensile_strength", 20e3}, {"horizon", 0.004}}), 2e3), 1, 0.08) << m;
    EXPECT_THAT(ratio(concrete, 0.4e6), testing::AllOf(testing::Gt(1), testing::Lt(4.0 / 3))) << m;
  }
}

// A thin layer cannot contract. It adds t / cos θ × (cos⁴ θ / M + cos² θ sin² θ / μ) to the bar's compliance,
// where M is 9/8 of its modulus, and μ is 3/8.
TEST(SoftLayer, AddsItsCompliance) {
  for (const double m : {2, 3, 4, 6}) {
    const Record bar = with(snow, {{"m", m}, {"loading", "elastic"s}});
    const double plain = run({}, bar).number("modulus"), length = 0.06 - 0.008;
    const auto right = [&](double thickness, double share) {
      return 1 / (1 / plain + 19 * thickness * share / 3e6 / length);
    };
    for (const int thickness : {1, 2, 4}) {
      EXPECT_NEAR(with_layer("modulus_map", 0.05F, thickness, bar).number("modulus") /
                      right(thickness * 1e-3, 8.0 / 9),
                  1, 0.08)
          << m;
      const StudyTable layer = phase("layer", {{"where", {slanted(30, std::to_string(thickness) + " mm")}},
                                               {"youngs_modulus", {"0.15 MPa"s}}});
      EXPECT_NEAR(run({layer}, bar).number("modulus") / right(thickness * 1e-3, 2 / std::sqrt(3)), 1, 0.08)
          << m;
    }
  }
}

// A bond along the load is the first to crush, at the stress E × crushing_stretch.
TEST(WeakLayer, CrushesAtItsOwnStressThoughNoNodeLiesInIt) {
  const StudyTable layer = phase(
      "layer",
      {{"where", {slanted(0, "0.4 mm")}}, {"critical_stretch", {0.004}}, {"crushing_stretch", {0.001}}});
  for (const char* loading : {"elastic", "quasi-static"}) {
    const Record result = run({layer}, with(snow, {{"test", "compression"s},
                                                   {"crushing_stretch", 0.02},
                                                   {"loading", std::string(loading)},
                                                   {"surface_correction", true}}));
    EXPECT_NEAR(result.number("first_damage_stress") / 3e3, 1, 0.08) << loading;
  }
}

TEST(SeriesRule, LeavesAUniformSampleAsItWasInEveryTest) {
  const Record small{{"size", 0.032}};
  for (const Record& test : {with(snow, {{"notch_half_length", 0.004}}),
                             with(concrete, {{"test", "three-point-bending"s}, {"notch_depth", 0.008}}),
                             with(concrete, {{"test", "brazilian"s}, {"poissons_ratio", 0.2}}),
                             with(snow, {{"test", "compression"s}, {"crushing_stretch", 0.01}}),
                             with(snow, {{"test", "shear"s}, {"loading", "dynamic"s}})}) {
    const Record ends = run({}, with(test, small)),
                 series = run({}, with(with(test, small), {{"bond_rule", "series"s}}));
    EXPECT_NEAR(series.number("modulus") / ends.number("modulus"), 1, 1e-3) << to_json(test);
    EXPECT_NEAR(series.number("first_damage_stress") / ends.number("first_damage_stress"), 1, 0.01)
        << to_json(test);
    EXPECT_NEAR(series.number("peak_stress") / ends.number("peak_stress"), 1, 0.03) << to_json(test);
  }
}

TEST(Phase, ThatFillsTheSampleIsThatMaterial) {
  const Record own{{"youngs_modulus", 50e9},
                   {"poissons_ratio", 0.15},
                   {"tensile_strength", 7e6},
                   {"fracture_energy", 90.0}};
  const StudyTable all = phase("all", {{"youngs_modulus", {"50 GPa"s}},
                                       {"poissons_ratio", {0.15}},
                                       {"tensile_strength", {"7 MPa"s}},
                                       {"fracture_energy", {"90 J/m2"s}}});
  const Record beam =
      with(concrete, {{"test", "three-point-bending"s}, {"size", 0.032}, {"notch_depth", 0.008}});
  const Record right = run({}, with(beam, own)), found = run({all}, beam);
  for (const char* result : {"modulus", "peak_stress"})
    EXPECT_NEAR(found.number(result) / right.number(result), 1, 0.01) << result;
  const Record bar = with(concrete, elastic);
  for (const char* result : {"apparent_poissons_ratio", "stress_concentration"})
    EXPECT_NEAR(run({all}, bar).number(result), run({}, with(bar, own)).number(result), 0.002) << result;
}

TEST(Phase, MayBeBrittleInASampleThatSoftens) {
  const Record result = run({phase("glue", {{"where", {slanted(0, "1 mm")}},
                                            {"softening", {"brittle"s}},
                                            {"tensile_strength", {"1 MPa"s}}})},
                            concrete);
  EXPECT_NEAR(result.number("peak_stress") / 1e6, 1, 0.08);
  EXPECT_LT(result.number("work_to_failure"), 2);
}

TEST(Phase, HasItsOwnDisorder) {
  const Sample sample = make_sample(spec_with({phase("top", {{"where", {"y > 100 mm"s}},
                                                             {"youngs_modulus", {"6 MPa"s}},
                                                             {"cv", {0.3}},
                                                             {"correlation_length", {"1 mm"s}}})},
                                              with(snow, {{"size", 0.2}})),
                                    1, {});
  const std::vector<float>& factors = sample.youngs_modulus.factors;
  const auto half = std::ssize(factors) / 2;
  EXPECT_EQ(std::count(factors.begin(), factors.begin() + half, 1.0F), half);
  double sum = 0, squares = 0;
  for (const double factor : std::span(factors).subspan(half)) {
    sum += factor / static_cast<double>(half);
    squares += factor * factor / static_cast<double>(half);
  }
  EXPECT_NEAR(sum, 2, 0.04);
  EXPECT_NEAR(std::sqrt(squares - sum * sum) / sum, 0.3, 0.02);
}

// In a plate whose phases both have ν = 1/3, the bulk and the shear modulus have the same bounds: those of
// Hashin and Shtrikman, with a reference of half the softer or the stiffer modulus.
TEST(TwoPhases, LieWithinHashinAndShtrikmansBounds) {
  const Record plate = with(
      snow, {{"size", 0.3}, {"loading", "elastic"s}, {"horizon", 0.003}, {"m", 3.0}, {"grain_size", 0.024}});
  const double plain = run({}, plate).number("modulus");
  const Record result = run({phase("hard", {{"fraction", {0.5}}, {"youngs_modulus", {"15 MPa"s}}})},
                            with(plate, {{"microstructure", "grains"s}}));
  const double hard = record_from_json(result.text("phase_shares")).number("hard");
  const auto bound = [&](double reference) {
    return 1 / ((1 - hard) / (1 + reference) + hard / (5 + reference)) - reference;
  };
  EXPECT_GT(result.number("modulus") / plain, bound(0.5));
  EXPECT_LT(result.number("modulus") / plain, bound(2.5));
}

// Eshelby: with ν = 1/3 on both sides, a disc n times as stiff as its plate has the even stress 3 n / (2 n +
// 1) along the load, and none across it.
TEST(RoundInclusion, HasEshelbysStress) {
  for (const double contrast : {0.3, 3.0}) {
    const StudyTable disc = phase("disc", {{"where", {"(x - 150 mm)^2 + (y - 150 mm)^2 < (20 mm)^2"s}},
                                           {"youngs_modulus", {to_text(3 * contrast) + " MPa"}}});
    const RunResult result =
        compute_run(spec_with({disc}, with(snow, {{"size", 0.3}, {"loading", "elastic"s}})), 1, {}, 1);
    const auto& stress = result.elastic.value().field.stress;
    const double nominal = result.curve.at("stress").back();
    for (const int x : {150, 160}) {
      EXPECT_NEAR(stress[1][150 * 300 + x] / nominal / (3 * contrast / (2 * contrast + 1)), 1, 0.04)
          << contrast;
      EXPECT_NEAR(stress[0][150 * 300 + x] / nominal, 0, 0.03) << contrast;
    }
  }
}

TEST(Interface, TakesItsOwnEnergyToPart) {
  for (const double degrees : {0, 30}) {
    for (const double m : {3, 5}) {
      const Record result =
          run({phase("rock", {{"where", {above(degrees)}}, {"youngs_modulus", {"70 GPa"s}}}),
               interface("rock", "matrix",
                         {{"tensile_strength", {"1 MPa"s}}, {"fracture_energy", {"15 J/m2"s}}})},
              with(concrete, {{"m", m}}));
      EXPECT_NEAR(result.number("work_to_failure") * std::cos(degrees * std::numbers::pi / 180) / 15, 1, 0.05)
          << degrees;
      EXPECT_GT(result.number("crack_in_interfaces"), 0.99);
      if (degrees == 0) {
        EXPECT_NEAR(result.number("peak_stress") / 1e6, 1, 0.08);
      }
    }
  }
}

TEST(Interface, WithAThicknessIsAsSoftAsSuchALayer) {
  const Record bar = with(snow, elastic);
  for (const double degrees : {0, 30}) {
    const Record glued =
        run({phase("top", {{"where", {above(degrees)}}}),
             interface("top", "matrix", {{"thickness", {"0.5 mm"s}}, {"youngs_modulus", {"0.1 MPa"s}}})},
            bar);
    const Record layered = run(
        {phase("glue", {{"where", {slanted(degrees, "0.5 mm")}}, {"youngs_modulus", {"0.1 MPa"s}}})}, bar);
    EXPECT_NEAR(glued.number("modulus") / layered.number("modulus"), 1, 0.03) << degrees;
  }
}

TEST(Grains, PartAlongWeakBoundariesAlikeOnAnyThreads) {
  const Record plate =
      with(concrete, {{"microstructure", "grains"s}, {"grain_size", 0.015}, {"horizon", 0.003}, {"m", 3.0}});
  const std::vector<StudyTable> weak{
      interface("grain", "grain", {{"tensile_strength", {"1 MPa"s}}, {"fracture_energy", {"5 J/m2"s}}})};
  const Record alone = run(weak, plate), shared = run(weak, plate, 2);
  // A crack that paid boundaries no heed would still meet one with some of its bonds.
  const Record strong = run({interface("grain", "grain", {{"tensile_strength", {"3.99 MPa"s}}})}, plate);
  EXPECT_GT(share_of(alone, "grain/grain"), 1.5 * share_of(strong, "grain/grain"));
  for (const char* result : {"peak_stress", "steps", "crack_shares"})
    EXPECT_EQ(alone[result], shared[result]);
}

}  // namespace
}  // namespace firn::model
