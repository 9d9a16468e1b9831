// Expected values come from PlainSolver.
#include <gtest/gtest.h>

#include "model/solver/engine/inertia.hpp"
#include "tests/model/solver/any_device.hpp"
#include "tests/worker/solver/every_target.hpp"
#include "tests/worker/solver/plain_solver.hpp"
#include "worker/solver/conversions.hpp"

namespace firn::solver {
namespace {

// The bonds that break in one step from these displacements, and the forces.
std::pair<std::size_t, std::vector<double>> step_from(const std::vector<double>& cells, const Body& body,
                                                      Precision precision, model::Device* device) {
  const std::vector<float> mobility(body.lattice.nodes(), 1);
  if (device == nullptr) {
    const auto engine = make_engine(body, mobility, precision, 1);
    engine->set_displacements(cells);
    const std::size_t broken = engine->step({}).broken.size();
    return {broken, engine->velocities()};
  }
  const model::Solid solid = to_model(body);
  const model::Rig rig = model::Grips(solid.lattice, body.grip_rows).rig(body.clamped_grips);
  const auto engine = device->make_engine(solid, rig, mobility, to_model(precision));
  engine->set_state({cells});
  const std::size_t broken = engine->step({}).broken.size();
  return {broken, engine->state().velocities};
}

// Displaces every node at random, and compares one evaluation of the forces.
void compare_forces(const Sample& sample, double amplitude, Precision precision, double tolerance,
                    model::Device* device) {
  const Body body = make_body(sample);
  const Lattice& lattice = sample.lattice;
  const int dimensions = lattice.dimensions;
  PlainSolver plain(sample);
  std::mt19937 random(5);
  std::vector<double> cells(lattice.nodes() * dimensions);
  for (std::size_t i = 0; i < cells.size(); ++i) {
    cells[i] = static_cast<float>(amplitude * (static_cast<double>(random()) / 0x1p31 - 1));
    plain.displacement[i / dimensions][i % dimensions] = cells[i] * lattice.spacing;
  }
  plain.compute_forces();
  const auto [broken, forces] = step_from(cells, body, precision, device);

  ASSERT_EQ(body.bonds, plain.bonds());
  EXPECT_EQ(broken, plain.broken_bonds());
  double largest = 0, error = 0;
  for (std::size_t i = 0; i < forces.size(); ++i) {
    if (body.in_grip(lattice.position(i / dimensions)[1]) && (i % dimensions == 1 || sample.clamped_grips))
      continue;
    const double expected = plain.force[i / dimensions][i % dimensions];
    largest = std::max(largest, std::abs(expected));
    error = std::max(error, std::abs(forces[i] * body.force_density - expected));
  }
  EXPECT_LT(error, tolerance * largest) << lattice.columns << " columns, amplitude " << amplitude;
}

void compare_forces_of_awkward_samples(model::Device* device) {
  for (Sample sample : awkward_samples()) {
    for (const auto& [critical_stretch, amplitude] :
         {std::pair(0.007, 1e-6), {0.007, 0.01}, {0.1, 0.01}, {0.1, 0.45}}) {
      sample.critical_stretch.mean = critical_stretch;
      compare_forces(sample, amplitude, Precision::single, 3e-6, device);
      // The oracle's own stretch cancels at the smallest amplitude.
      compare_forces(sample, amplitude, Precision::twofold, amplitude < 1e-3 ? 1e-7 : 1e-11, device);
    }
  }
}

TEST_P(EveryTarget, ForcesAgreeFromTinyStretchesToLargeOnes) { compare_forces_of_awkward_samples(nullptr); }

TEST(Device, HasThePlainSolversForces) { compare_forces_of_awkward_samples(&model::any_device()); }

TEST_P(EveryTarget, AWholeTestAgrees) {
  for (const Sample& sample : awkward_samples()) {
    const Loading loading = pull(0.1);
    const TestResult result = run_tensile_test(sample, loading, {.precision = Precision::twofold});
    PlainSolver plain(sample);
    // Firn keeps the masses in single precision.
    EXPECT_NEAR(result.time_step / plain.time_step, 1, 1e-6);
    double peak = 0;
    std::vector<float> peak_damage;
    for (int step = 1; step < result.steps; ++step) {
      const double t = step * plain.time_step;
      plain.step(loading.velocity *
                 (t < loading.ramp_time ? t * t / (2 * loading.ramp_time) : t - loading.ramp_time / 2));
      if (plain.stress() > peak) peak_damage = plain.damage();
      peak = std::max(peak, plain.stress());
    }
    EXPECT_NEAR(result.peak.stress / peak, 1, 1e-5);
    EXPECT_LT(plain.stress(), peak / 2);
    EXPECT_EQ(result.peak_damage.map, peak_damage);
    EXPECT_EQ(result.final_damage.map, plain.damage());
    EXPECT_NEAR(run_tensile_test(sample, loading).peak.stress / peak, 1, 1e-3);
  }
}

INSTANTIATE_TEST_SUITE_P(Oracle, EveryTarget, testing::ValuesIn(simd_targets()));

// The grip's work is the energy in the body, which the oracle evaluates from the solver's state.
TEST(Energy, IsConservedBeforeDamage) {
  Sample sample = snow(30, 30);
  sample.youngs_modulus.factors = rough_factors(sample.lattice, 2, 1);
  sample.notch.half_length = 4e-3;
  const Body body = make_body(sample);
  const model::Inertia inertia = physical_inertia(to_model(body), to_model(sample).density);
  const auto engine = make_engine(body, inertia.mobility, Precision::single, 1);
  PlainSolver plain(sample);
  const double spacing = sample.lattice.spacing;

  // Pull for a while, then hold: the sample rings on.
  const auto top_at = [](int step) { return 0.01 * (1 - std::cos(std::min(step, 40) * M_PI / 40)) / 2; };
  double work = 0;
  for (int step = 0; step <= 4000; ++step) {
    const std::vector<double> displacements = engine->displacements();
    const std::vector<double> before = engine->velocities();
    ASSERT_TRUE(engine->step({.top = top_at(step + 1)}).broken.empty());
    if (step > 41 && step % 200 != 0) continue;
    const std::vector<double> after = engine->velocities();
    double kinetic = 0;
    for (std::size_t i = 0; i < after.size(); ++i) {
      plain.displacement[i / 2][i % 2] = displacements[i] * spacing;
      // This product is the kinetic energy that leapfrog conserves.
      kinetic +=
          200 * plain.cell_volume / 2 * before[i] * after[i] * std::pow(spacing / inertia.time_step, 2);
    }
    plain.compute_forces();
    for (std::size_t node = sample.lattice.index(0, 26, 0); node < sample.lattice.nodes(); ++node) {
      work -= plain.force[node][1] * plain.cell_volume * (top_at(step + 1) - top_at(std::max(0, step - 1))) /
              2 * spacing;
    }
    if (step > 41) {
      EXPECT_NEAR((kinetic + plain.elastic_energy()) / work, 1, 1e-4) << "step " << step;
    }
  }
}

}  // namespace
}  // namespace firn::solver
