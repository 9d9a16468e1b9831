// Softening and closing bonds and a free Poisson's ratio, which only the model's own interface has. Expected
// values come from PlainSolver.
#include <gtest/gtest.h>

#include "model/solver/engine/inertia.hpp"
#include "tests/worker/solver/every_target.hpp"
#include "tests/worker/solver/plain_solver.hpp"
#include "worker/solver/conversions.hpp"

namespace firn::solver {
namespace {

class SoftOnEveryTarget : public EveryTarget {};

struct Law {
  std::string softening;
  double onset_stretch;
  bool closes;
  std::vector<float> strength_factors;
  double crushing = 0;
  std::optional<double> poissons_ratio;
  bool plane_strain = false;
  bool linear_bonds = false;
};

model::Sample softened(const Sample& sample, const Law& law) {
  model::Sample soft = to_model(sample);
  soft.law = model::bond_law(law.softening);
  soft.onset_stretch = law.onset_stretch;
  soft.tensile_strength = {1, law.strength_factors};
  soft.crack_closure = law.closes;
  soft.poissons_ratio = law.poissons_ratio;
  soft.plane_strain = law.plane_strain;
  soft.crushing_stretch =
      law.crushing * (law.softening == "brittle" ? sample.critical_stretch.mean : law.onset_stretch);
  return soft;
}

// It takes the nodes' onsets from Firn. The tests of a bar's strength check those.
PlainSolver oracle_for(const Sample& sample, const Law& law) {
  const model::Property onset = make_solid(softened(sample, law)).critical_stretch;
  return {sample,
          {law.softening,
           law.closes,
           {onset.mean, onset.factors},
           law.crushing,
           law.poissons_ratio,
           law.plane_strain,
           law.linear_bonds}};
}

// Displaces every node at random, again and again, so that bonds soften, unload, close and break.
void compare_history(const Sample& sample, const Law& law, model::Precision precision, double tolerance) {
  model::Solid body = make_solid(softened(sample, law));
  if (law.linear_bonds) body.kinematics = model::Kinematics::linear;
  const model::Rig nothing_held{.presses = law.crushing > 0};
  const Lattice& lattice = sample.lattice;
  const int dimensions = lattice.dimensions;
  const auto engine = make_engine(body, nothing_held, std::vector<float>(lattice.nodes(), 1), precision, 2);
  model::DamageLedger ledger(body);
  PlainSolver plain = oracle_for(sample, law);
  std::mt19937 random(7);
  for (const double amplitude : {0.003, 0.02, 0.01, law.crushing > 0 ? 0.4 : 0.15, 0.002}) {
    SCOPED_TRACE(amplitude);
    std::vector<double> cells(lattice.nodes() * dimensions);
    for (std::size_t i = 0; i < cells.size(); ++i) {
      cells[i] = static_cast<float>(amplitude * (static_cast<double>(random()) / 0x1p31 - 1));
      plain.displacement[i / dimensions][i % dimensions] = cells[i] * lattice.spacing;
    }
    plain.compute_forces();
    engine->set_state({cells});
    ledger.record(engine->step({.retention = 0}));
    const std::vector<double> forces = engine->state().velocities;
    double largest = 0, error = 0;
    for (std::size_t i = 0; i < forces.size(); ++i) {
      const double expected = plain.force[i / dimensions][i % dimensions];
      largest = std::max(largest, std::abs(expected));
      error = std::max(error, std::abs(forces[i] * body.force_density - expected));
    }
    EXPECT_LT(error, tolerance * largest);
    // Firn rounds each bond's loss up to a whole level.
    const std::vector<float> damage = ledger.now().map, exact = plain.damage();
    for (std::size_t node = 0; node < damage.size(); ++node)
      ASSERT_NEAR(damage[node], exact[node] + 0.5 / model::damage_levels, 0.501 / model::damage_levels);
  }
  EXPECT_GT(ledger.broken_bonds(), body.bonds / 50);
}

TEST_P(SoftOnEveryTarget, ForcesAndDamageAgreeAlongAHistory) {
  unsigned turn = 0;
  for (const Sample& sample : awkward_samples()) {
    for (const std::string softening : {"brittle", "linear", "bilinear", "exponential"}) {
      Law law{softening, 1e-3, softening == "brittle" || ++turn % 2 == 0};
      if (turn % 3 == 0) law.strength_factors = rough_factors(sample.lattice, 1.5, turn);
      SCOPED_TRACE(testing::Message() << sample.lattice.columns << " columns, turn " << turn);
      compare_history(sample, law, model::Precision::single_precision, 2e-5);
      // A node's onset is kept in single precision.
      compare_history(sample, law, model::Precision::double_precision, 1e-6);
    }
  }
}

TEST_P(SoftOnEveryTarget, CrushedBondsAgree) {
  unsigned turn = 0;
  for (const Sample& sample : awkward_samples()) {
    for (const std::string softening : {"brittle", "bilinear"}) {
      ++turn;
      const Law law{softening, 1e-3, turn % 3 != 0, {}, turn % 4 < 2 ? 0.5 : 9};
      SCOPED_TRACE(testing::Message() << sample.lattice.columns << " columns, turn " << turn);
      // A rig that presses has the coarser cubic.
      compare_history(sample, law, model::Precision::single_precision, 4e-5);
      compare_history(sample, law, model::Precision::double_precision, 1e-6);
    }
  }
}

TEST_P(SoftOnEveryTarget, AnyPoissonsRatioAgrees) {
  unsigned turn = 0;
  for (const Sample& sample : awkward_samples()) {
    for (const std::string softening : {"brittle", "brittle", "bilinear", "exponential"}) {
      ++turn;
      Law law{softening,
              1e-3,
              turn % 4 == 2 || turn % 3 == 0,
              {},
              turn % 7 == 0 ? 9.0 : 0,
              std::array{0.0, 0.45, 0.1, 0.2, 0.4}[turn % 5],
              turn % 3 == 1};
      if (turn % 6 < 2) law.strength_factors = rough_factors(sample.lattice, 1.5, turn);
      SCOPED_TRACE(testing::Message() << sample.lattice.columns << " columns, turn " << turn);
      compare_history(sample, law, model::Precision::single_precision, law.crushing > 0 ? 4e-5 : 2e-5);
      compare_history(sample, law, model::Precision::double_precision, 1e-6);
    }
  }
}

TEST_P(SoftOnEveryTarget, LinearBondsAgree) {
  unsigned turn = 0;
  for (const Sample& sample : awkward_samples()) {
    for (const std::string softening : {"brittle", "brittle", "bilinear"}) {
      ++turn;
      Law law{.softening = softening, .onset_stretch = 1e-3, .closes = turn % 2 == 0, .linear_bonds = true};
      if (turn % 5 < 2) law.poissons_ratio = 0.15;
      if (turn % 4 < 2) law.strength_factors = rough_factors(sample.lattice, 1.5, turn);
      SCOPED_TRACE(testing::Message() << sample.lattice.columns << " columns, turn " << turn);
      compare_history(sample, law, model::Precision::single_precision, 2e-5);
      compare_history(sample, law, model::Precision::double_precision, 1e-6);
    }
  }
}

TEST_P(SoftOnEveryTarget, AWholeTestAgrees) {
  const std::pair<int, std::optional<double>> cases[] = {{2, {}}, {5, {}}, {2, 0.1}};
  for (const auto& [index, ratio] : cases) {
    const Sample sample = awkward_samples()[index];
    const Law law{"bilinear", 2e-3, true, {}, 0, ratio};
    const model::Sample soft = softened(sample, law);
    const model::Loading loading{.velocity = 0.1, .ramp_time = 2e-4, .max_steps = 400};
    const model::TestResult result = run_test(soft, grips_of(soft).rig(false), loading);
    PlainSolver plain = oracle_for(sample, law);
    if (ratio) plain.time_step = result.time_step;
    double peak = 0;
    for (int step = 1; step < result.steps; ++step) {
      plain.step(travel_at(loading, step * plain.time_step));
      peak = std::max(peak, plain.stress());
    }
    EXPECT_GT(result.peak_damage.softened_bonds, 100);
    EXPECT_NEAR(result.peak.stress / peak, 1, 1e-4);
    EXPECT_NEAR(result.curve.back().stress, plain.stress(), 1e-3 * peak);
  }
}

// The oracle's own forces must vanish in the states that the static method finds.
TEST_P(SoftOnEveryTarget, StaticStatesAreInBalance) {
  const Sample sample = awkward_samples()[2];
  const Law law{"exponential", 1e-3, true};
  const model::Sample soft = softened(sample, law);
  PlainSolver plain = oracle_for(sample, law);
  double peak = 0, worst = 0;
  const auto check_state = [&](const model::Progress& now) {
    if (now.curve.last().step + 1 != now.steps) return;
    const std::vector<double> cells = now.engine.displacements();
    for (std::size_t i = 0; i < cells.size(); ++i)
      plain.displacement[i / 2][i % 2] = cells[i] * sample.lattice.spacing;
    plain.compute_forces();
    peak = std::max(peak, plain.stress());
    EXPECT_NEAR(now.curve.last().stress, plain.stress(), 1e-4 * peak);
    for (std::size_t node = sample.lattice.index(0, 4, 0);
         node < sample.lattice.index(0, sample.lattice.rows - 4, 0); ++node)
      worst =
          std::max(worst, std::hypot(plain.force[node][0], plain.force[node][1]) * sample.lattice.spacing);
  };
  const model::TestResult result =
      run_test(soft, grips_of(soft).rig(false), {.mode = model::Loading::Mode::quasi_static},
               {.observer = check_state});
  EXPECT_TRUE(result.work_to_failure);
  // As a share of what the peak stress puts on one cell's side.
  EXPECT_LT(worst, 0.02 * peak);
}

INSTANTIATE_TEST_SUITE_P(Oracle, SoftOnEveryTarget, testing::ValuesIn(simd_targets()));

}  // namespace
}  // namespace firn::solver
