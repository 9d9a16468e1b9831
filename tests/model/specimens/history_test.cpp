// Paths of displacements, the sample's own weight, and the events on the way.
#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "model/solver/loading/weight.hpp"
#include "model/specimens/specimen.hpp"
#include "tests/model/specimens/custom.hpp"

namespace firn::model {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

const Record concrete_beam{{"test", "three-point-bending"s},
                           {"size", 0.04},
                           {"notch_depth", 0.01},
                           {"youngs_modulus", 37e9},
                           {"fracture_energy", 143.0},
                           {"tensile_strength", 3.9e6},
                           {"softening", "bilinear"s},
                           {"horizon", 0.005},
                           {"loading", "quasi-static"s}};
const Record snow{{"size", 0.04}, {"alpha", 0.6}, {"loading", "quasi-static"s}};

RunResult along(const Record& given, const std::string& path) {
  return compute_run(spec_for(with(given, {{"displacement_path", path}})), 1, {}, 1);
}

std::string metres(std::initializer_list<double> goals) {
  std::string path;
  for (const double goal : goals) path += std::to_string(goal * 1e3) + " mm, ";
  return path;
}

TEST(Path, ACycleUnderTheEarlierPeakAddsNoDamageInAnyTest) {
  for (const char* test :
       {"tension", "compression", "shear", "brazilian", "three-point-bending", "four-point-bending"}) {
    SCOPED_TRACE(test);
    const Record given = with(snow, {{"test", std::string(test)}, {"size", 0.032}});
    const RunResult whole = compute_run(spec_for(given), 1, {}, 1);
    const double top = (whole.events.at("displacement")[0] + displacement_at_peak(whole)) / 2;
    const RunResult once = along(given, metres({top, 0})),
                    cycled = along(given, metres({top, 0, 0.9 * top, 0.2 * top, top, 0}));
    EXPECT_GT(once.summary.number("events"), 0);
    EXPECT_EQ(cycled.final_damage, once.final_damage);
    const std::vector<double>& way = cycled.curve.at("displacement");
    int turns = 0;
    for (std::size_t i = 2; i < way.size(); ++i)
      turns += way[i] < way[i - 1] && way[i - 1] >= way[i - 2] ? 1 : 0;
    EXPECT_EQ(turns, 3);
    EXPECT_NEAR(cycled.curve.at("stress").back() / whole.summary.number("peak_stress"), 0, 1e-3);
  }
}

TEST(Path, ASofteningBeamRejoinsTheCurveThatItLeft) {
  const RunResult plain = along(concrete_beam, "0 mm, 0.1 mm"),
                  cycled = along(concrete_beam, "0.05 mm, 0 mm, 0.1 mm");
  EXPECT_NEAR(cycled.curve.at("stress").back() / plain.curve.at("stress").back(), 1, 0.01);
  EXPECT_EQ(along(concrete_beam, "0.05 mm, 0 mm, 0.04 mm, 0 mm").final_damage,
            along(concrete_beam, "0.05 mm, 0 mm").final_damage);
}

// The area between each softened bond's law and its line back to zero, which the solver never computes.
double taken_by_bonds(const Solid& body, const BodyState& state) {
  constexpr int slices = 400;
  double sum = 0;
  for (const auto [from, bond, largest] : state.soft) {
    const std::size_t to = body.far_end(from, bond);
    const double onset = body.stretch_of(bond, from, to), growth = std::pow(largest / onset, 1.0 / slices);
    double stretch = onset, force = onset, area = 0;
    for (int i = 0; i < slices; ++i, stretch *= growth) {
      const double next = stretch * growth * body.law_at(bond, from, to, stretch * growth).stiffness;
      area += (force * stretch * growth - next * stretch) / 2;
      force = next;
    }
    sum += body.spring_of(bond, from, to) * area;
  }
  return body.joules(sum);
}

TEST(Path, TheWorkIsWhatTheBondsHoldAndHaveTaken) {
  for (const Record& changes : {Record(), Record{{"softening", "exponential"s}}, Record{{"gravity", 500.0}},
                                Record{{"loading", "dynamic"s}, {"velocity", 0.02}}}) {
    SCOPED_TRACE(to_json(changes));
    const Record spec =
        spec_for(with(with(concrete_beam, changes), {{"displacement_path", "0.04 mm, 0 mm, 0.06 mm"s}}));
    const Sample sample = make_sample(spec, 1, {});
    const Solid body = make_solid(sample);
    const Loading loading = loading_of(spec);
    Rig rig = specimen_of(spec).rig(spec);
    if (loading.gravity > 0) rig = with_weight(rig, sample, body, {}, loading.gravity, 1);
    const Engine* engine = nullptr;
    TestRun run(sample, body, rig, loading, {.observer = [&](const Progress& now) { engine = &now.engine; }});
    const TestResult result = run.run_to_end([] {});
    const double stored = result.stored_energy.value_or(0), taken = taken_by_bonds(body, engine->state());
    EXPECT_GT(taken, stored / 2);
    EXPECT_NEAR((stored + taken) / result.work.value_or(0), 1, 0.02);
  }
}

// Damage leaves no lasting strain, so the area of the loop is what it took.
TEST(Path, UnloadingGivesBackTheStoredEnergyAtAnyPoissonsRatio) {
  for (const double ratio : {0.2, 0.4}) {
    const Record beam = with(concrete_beam, {{"poissons_ratio", ratio}});
    const Record loaded = along(beam, "0 mm, 0.06 mm").summary,
                 unloaded = along(beam, "0.06 mm, 0 mm").summary;
    EXPECT_NEAR(
        (loaded.number("stored_energy") + unloaded.number("machine_work")) / loaded.number("machine_work"), 1,
        0.02);
  }
}

TEST(Path, ASoundBodyStoresAllTheWorkOfItsConstantLoads) {
  for (const Record& load : {Record{{"test", "triaxial"s}, {"confining_pressure", 5e3}},
                             Record{{"test", "shear"s}, {"normal_stress", 3e3}},
                             Record{{"test", "compression"s}, {"gravity", 300.0}, {"density_alpha", 0.5}}}) {
    SCOPED_TRACE(to_json(load));
    const Record result =
        along(with({{"size", 0.024}, {"loading", "quasi-static"s}}, load), "0.03 mm, 0 mm, 0.02 mm").summary;
    EXPECT_NEAR(result.number("stored_energy") / result.number("machine_work"), 1, 0.005);
  }
}

TEST(Path, RockKeepsTheStrainOfItsFlow) {
  const RunResult run = along({{"test", "triaxial"s},
                               {"size", 0.02},
                               {"compressive_strength", 8e4},
                               {"friction_angle", 0.5},
                               {"confining_pressure", 1e4},
                               {"loading", "quasi-static"s}},
                              "1.7 mm, 0 mm");
  EXPECT_THAT(run.summary.text("warnings"), HasSubstr("had to force the sample"));
  EXPECT_LT(std::ranges::min(run.curve.at("stress")), 0);
}

constexpr double gravity = 9.81, weight = 200 * gravity, modulus = 3e6;

RunResult under_weight(const custom::Tables& tables, const Record& given) {
  return compute_run(custom::spec(tables, with({{"gravity", gravity}, {"loading", "elastic"s}}, given)), 1,
                     {}, 1);
}

// A column of the free height H settles by ρ g H² / 2 E.
TEST(Gravity, AColumnSettlesAsItsClosedFormSays) {
  const RunResult run =
      under_weight({custom::held(custom::bottom, "y"), custom::pin, custom::gauge("y > height - 1 mm", "y")},
                   {{"width", 0.08}, {"height", 0.3}});
  EXPECT_NEAR(-run.curve.at("gauge_1").back() / (weight * std::pow(0.296, 2) / (2 * modulus)), 1, 0.04);
}

// Timoshenko's beam sags by q L⁴/8EI + q L²/2κGA, with κ = 5/6. It breaks where its root's stress, 3 ρ g
// L²/h, is that at which a load on its tip breaks it.
TEST(Gravity, ACantileverSagsAndBreaksAsBeamTheorySays) {
  constexpr double length = 0.396, depth = 0.064;
  const custom::Tables clamped{custom::held(custom::left, "xy"), custom::gauge("x > width - 1 mm", "y")};
  const Record beam{{"width", 0.4}, {"height", depth}};
  const double bending = 1.5 * weight * std::pow(length, 4) / (modulus * depth * depth),
               shear = weight * length * length / (2 * 5.0 / 6 * modulus * 3 / 8);
  EXPECT_NEAR(-under_weight(clamped, with(beam, {{"fracture_energy", 40.0}})).curve.at("gauge_1").back() /
                  (bending + shear),
              1, 0.06);

  const Record small{{"width", 0.16}, {"height", 0.024}, {"loading", "quasi-static"s}};
  custom::Tables tipped = clamped;
  tipped.push_back(custom::pulled(custom::right, "0", "-1 kPa"));
  const auto tip_stress = [&](double g) {
    return under_weight(tipped, with(small, {{"gravity", g}})).summary.number("peak_stress");
  };
  const double breaking = under_weight(clamped, small).summary.number("gravity_at_peak"),
               alone = tip_stress(0);
  EXPECT_NEAR(breaking * 200 * 0.156 * 0.156 / 2 / (alone * 0.154), 1, 0.06);
  EXPECT_NEAR(tip_stress(breaking / 2) / alone, 0.5, 0.04);
  EXPECT_THAT(under_weight(clamped, with(small, {{"gravity", 2 * breaking}})).summary.text("warnings"),
              HasSubstr("cannot bear its own weight"));
}

TEST(Events, HoldEveryBrokenBondOnce) {
  for (const Record& changes :
       {Record(), Record{{"loading", "dynamic"s}}, Record{{"dimensions", 3.0}, {"size", 0.016}}}) {
    SCOPED_TRACE(to_json(changes));
    std::size_t broken = 0;
    const RunResult run =
        compute_run(spec_for(with(snow, changes)), 1, {}, 1,
                    [&](const Progress& now, const Scales&) { broken = now.damage.broken_bonds(); });
    const std::vector<double>& bonds = run.events.at("bonds");
    EXPECT_EQ(std::reduce(bonds.begin(), bonds.end()), broken);
    EXPECT_EQ(run.summary.number("events"), bonds.size());
    EXPECT_NEAR(run.events.at("stress")[0] / run.summary.number("first_damage_stress"), 1, 0.02);
  }
}

// Griffith's energy is G for each area of crack.
TEST(Events, ACrackFromANotchLiesAtItsHeightAndTakesItsEnergy) {
  const RunResult run = compute_run(spec_for({{"size", 0.1},
                                              {"notch_half_length", 0.02},
                                              {"loading", "quasi-static"s},
                                              {"stop_displacement", 3e-4}}),
                                    1, {}, 1);
  const std::vector<double>&energies = run.events.at("energy"), &bonds = run.events.at("bonds");
  EXPECT_NEAR(run.events.at("y")[std::ranges::max_element(bonds) - bonds.begin()], 0.05, 0.002);
  EXPECT_NEAR(std::reduce(energies.begin(), energies.end()) / (0.4 * 0.06), 1, 0.15);
}

TEST(Events, OnlyTheLargestAreKept) {
  const Solid body = make_solid(make_sample(spec_for(snow), 1, {}));
  EventLog log(body, 1);
  for (std::int64_t i = 0; i < 3000; ++i)
    log.record({.first_step = 100 * i}, std::vector<BrokenBond>(1 + i % 3, {0, 1}));
  EXPECT_EQ(log.count(), 3000);
  EXPECT_THAT(log.largest(),
              testing::AllOf(testing::SizeIs(most_events), testing::Each(testing::Field(&Event::bonds, 3))));
}

}  // namespace
}  // namespace firn::model
