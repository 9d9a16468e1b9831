// Poisson's ratio, toughness, stress and elastic loading. Each test says where its expected values come from.
#include <gmock/gmock.h>

#include <cmath>

#include "tests/model/specimens/runs.hpp"

namespace firn::model {
namespace {

using namespace std::string_literals;

constexpr double young = 3e6;
const Record elastic{{"loading", "elastic"s}}, quasi_static{{"loading", "quasi-static"s}};
const Record plane_strain{{"plane", "strain"s}}, solid{{"dimensions", 3.0}};
const Record softening{{"softening", "bilinear"s}, {"tensile_strength", 6e3}};

RunResult run(const Record& given, int threads = 1) { return compute_run(spec_for(given), 1, {}, threads); }

std::size_t centre_of(const Lattice& lattice) {
  return lattice.index(lattice.columns / 2, lattice.rows / 2, lattice.layers / 2);
}

// Hooke's law, solved for E and ν from the strains and stresses at the centre of a pulled bar.
TEST(Elastic, ABarsInteriorHasTheModulusAndRatioAskedFor) {
  const Record plate{{"size", 0.2}}, prism = with(solid, {{"size", 0.024}, {"height", 0.06}});
  for (const Record& shape : {plate, with(plate, plane_strain), prism}) {
    for (const double ratio : {0.0, 0.1, 0.25, 1.0 / 3, 0.45}) {
      const Record given = with(with(shape, elastic), {{"poissons_ratio", ratio}});
      SCOPED_TRACE(to_json(given));
      const RunResult result = run(given);
      const bool is_slice = shape.has("plane");
      const double contraction = result.summary.number("apparent_poissons_ratio");
      EXPECT_NEAR(is_slice ? contraction / (1 + contraction) : contraction, ratio, 0.015);
      const auto& [stress, strain] = result.elastic->field;
      const std::size_t centre = centre_of(lattice_of(spec_for(given)));
      const double along = stress[1][centre], across = stress[0][centre] + stress[2][centre];
      EXPECT_NEAR((along - ratio * across) / strain[1][centre] / young, 1, 0.02);
      if (!shape.has("dimensions") && !is_slice) {
        EXPECT_NEAR(result.summary.number("modulus") / young, 1, 0.02);
      }
    }
  }
}

// The stress of a uniform strain is uniform. It is σ = λ tr(ε) + 2 μ ε to the 2 % that the lattice's moduli
// are.
TEST(Stress, OfAUniformStrainIsExactUpToCornersAndNotches) {
  constexpr double tensor[3][3] = {{1e-3, 4e-4, -2e-4}, {4e-4, -5e-4, 3e-4}, {-2e-4, 3e-4, 2e-4}};
  constexpr int axes[6][2] = {{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}};
  for (const Record& shape : {Record{{"notch_half_length", 0.004}}, plane_strain, solid}) {
    for (const double ratio : {0.0, 0.25, 0.4}) {
      const Sample sample =
          make_sample(spec_for(with(shape, {{"size", 0.018}, {"poissons_ratio", ratio}})), 1, {});
      const Lattice& lattice = sample.lattice;
      const int dimensions = lattice.dimensions;
      BodyState state{std::vector<double>(lattice.nodes() * dimensions)};
      for (std::size_t i = 0; i < state.displacements.size(); ++i) {
        for (int b = 0; b < dimensions; ++b)
          state.displacements[i] += tensor[i % dimensions][b] * lattice.position(i / dimensions)[b];
      }
      const StressField field = stress_field(sample, make_solid(sample), state, Kinematics::linear);

      const double in_plane = tensor[0][0] + tensor[1][1];
      const double out_of_plane = dimensions == 3      ? tensor[2][2]
                                  : shape.has("plane") ? 0
                                                       : -ratio / (1 - ratio) * in_plane;
      const double shear = young / (2 * (1 + ratio)), lame = 2 * shear * ratio / (1 - 2 * ratio),
                   scale = young * 1e-3;
      for (std::size_t c = 0; c < field.stress.size(); ++c) {
        SCOPED_TRACE(testing::Message() << to_json(shape) << ", ratio " << ratio << ", component " << c);
        const double strain = c == 2 ? out_of_plane : tensor[axes[c][0]][axes[c][1]];
        const auto [least, most] = std::ranges::minmax(field.stress[c]);
        EXPECT_NEAR(least, most, 1e-5 * scale);
        EXPECT_NEAR(field.stress[c][0], (c < 3 ? lame * (in_plane + out_of_plane) : 0) + 2 * shear * strain,
                    0.02 * scale);
        EXPECT_NEAR(field.strain[c][0], strain, 1e-8);
      }
    }
  }
}

// Hertz: the centre of a disc has the nominal stress across the load, and −3 times that along it.
TEST(Stress, AtTheCentreOfADiscIsHertzs) {
  for (const double ratio : {0.1, 1.0 / 3}) {
    const Record given = with(elastic, {{"test", "brazilian"s}, {"size", 0.128}, {"poissons_ratio", ratio}});
    const RunResult result = run(given);
    const std::size_t centre = centre_of(lattice_of(spec_for(given)));
    const double nominal = result.summary.number("first_damage_stress");
    EXPECT_NEAR(result.elastic->field.stress[0][centre] / nominal, 1, 0.05) << ratio;
    EXPECT_NEAR(result.elastic->field.stress[1][centre] / nominal / -3, 1, 0.05) << ratio;
  }
}

TEST(Elastic, FindsTheModulusAndFirstDamageOfABreakingRunAndNoStrength) {
  const Record beam{{"test", "four-point-bending"s}, {"size", 0.02}};
  for (const Record& test : {Record{}, beam, with(beam, softening),
                             Record{{"test", "shear"s}, {"size", 0.02}}, with(solid, {{"size", 0.02}})}) {
    const Record given = with(test, {{"poissons_ratio", 0.2}, {"alpha", 0.3}});
    SCOPED_TRACE(to_json(given));
    const Record solved = run(with(given, elastic)).summary, broken = run(with(given, quasi_static)).summary;
    for (const char* name : {"modulus", "first_damage_stress"})
      EXPECT_NEAR(solved.number(name) / broken.number(name), 1, 0.02) << name;
    EXPECT_EQ(solved.text("outcome"), "elastic");
    EXPECT_FALSE(solved.has("peak_stress") || solved.has("peak_load") ||
                 counts_for("peak_stress", solved["outcome"]));
  }
}

// Irwin: the strength of a notched plate depends on the toughness alone. The lattice traps each crack a
// little differently, so this is the mean over several notches in both loadings.
TEST(Toughness, GivesOneNotchedStrengthAtAnyPoissonsRatio) {
  const auto strength = [](const Record& plane, double ratio) {
    double mean = 0;
    for (const double notch : {0.012, 0.015, 0.018, 0.021, 0.024}) {
      const Record given{{"size", 0.12},
                         {"notch_half_length", notch},
                         {"fracture_toughness", 1100.0},
                         {"poissons_ratio", ratio}};
      for (const Record& loading : {Record{{"head_start", false}}, quasi_static})
        mean += run(with(with(given, plane), loading)).summary.number("peak_stress") * std::sqrt(notch) / 10;
    }
    return mean;
  };
  const double of_bonds_alone = strength({}, 1.0 / 3);
  for (const Record& plane : {Record{}, plane_strain}) {
    for (const double ratio : {0.0, 0.25, 0.45})
      EXPECT_NEAR(strength(plane, ratio) / of_bonds_alone, 1, 0.04) << to_json(plane) << ratio;
  }
}

TEST(Toughness, SaysWhenOneNotchedStrengthIsUnsure) {
  const Record notched =
      with(quasi_static, {{"size", 0.032}, {"notch_half_length", 0.006}, {"poissons_ratio", 0.45}});
  EXPECT_THAT(run(notched).summary.text("warnings"), testing::HasSubstr("uncertain by about 3 %"));
  EXPECT_FALSE(run(with(notched, {{"alpha", 0.1}})).summary.has("warnings"));
  EXPECT_THAT(run(with(notched, plane_strain)).summary.text("warnings"),
              testing::HasSubstr("nearly incompressible"));
}

TEST(Toughness, IsTheFractureEnergyOfIrwinsRelation) {
  const Record sheet{{"fracture_toughness", 1500.0}, {"poissons_ratio", 0.2}};
  const auto energy = [](const Record& given) {
    return resolve_point({given}, {}, latest_edition()).number("fracture_energy");
  };
  EXPECT_NEAR(energy(sheet), 1500 * 1500 / young, 1e-9);
  for (const Record& thick : {plane_strain, solid})
    EXPECT_NEAR(energy(with(sheet, thick)), 1500 * 1500 * (1 - 0.2 * 0.2) / young, 1e-9);
}

TEST(PoissonsRatio, GivesTheSameBitsOnAnyNumberOfThreads) {
  const Record disordered{{"size", 0.048}, {"alpha", 0.4}, {"poissons_ratio", 0.15}};
  for (const Record& changes : {Record{}, elastic, with(quasi_static, plane_strain),
                                with(with(quasi_static, softening), {{"size", 0.032}}),
                                with(solid, {{"size", 0.024}, {"thickness", 0.008}, {"m", 2.0}}),
                                Record{{"test", "compression"s}, {"crushing_stretch", 0.01}}}) {
    const auto bits = [&](int threads) {
      const RunResult result = run(with(disordered, changes), threads);
      return std::tuple(result.summary["steps"], result.summary["peak_stress"], result.summary["modulus"],
                        result.final_damage, result.elastic.value_or(ElasticResult()).field.stress);
    };
    const auto alone = bits(1);
    for (const int threads : {2, 3}) EXPECT_TRUE(bits(threads) == alone) << to_json(changes) << threads;
  }
}

}  // namespace
}  // namespace firn::model
