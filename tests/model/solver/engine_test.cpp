// The engine with holds that belong to no test.
#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "model/solver/engine/inertia.hpp"
#include "model/solver/loading/test_run.hpp"
#include "model/solver/observe/load_filter.hpp"

namespace firn::model {
namespace {

// A bar whose two ends are drawn apart along x, each by its mean. An end spans every row, and so every slab.
struct Bar {
  Bar() {
    for (std::size_t node = 0; node < sample.lattice.nodes(); ++node)
      sample.youngs_modulus.factors.push_back(static_cast<float>(1 + std::sin(node) / 2));
    for (int y = 0; y < sample.lattice.rows; ++y) {
      rig.holds[0].nodes.push_back(sample.lattice.index(0, y, 0));
      rig.holds[1].nodes.push_back(sample.lattice.index(sample.lattice.columns - 1, y, 0));
    }
    body = make_solid(sample);
  }

  std::unique_ptr<Engine> engine(int threads = 1) const {
    return make_engine(body, rig, lightest_inertia(body).mobility, Precision::single_precision, threads);
  }

  Sample sample{.lattice = {2, 50, 26, 1, 1e-3},
                .horizon = 3e-3,
                .youngs_modulus = {3e6},
                .density = {200},
                .critical_stretch = {0.007}};
  Rig rig{.holds = {{.name = "left", .kind = Hold::Kind::mean},
                    {.name = "right", .kind = Hold::Kind::mean, .travel = 1}},
          .load = [](std::span<const double> reactions) { return -reactions[1]; },
          .section = 26,
          .gauge_length = 49,
          .gross_section = 26,
          .near_fixture = [](const std::array<int, 3>&) { return false; },
          .settling_length = 200};
  Solid body;
};

bool always() { return true; }

double mean_of(const Engine& engine, const Hold& hold) {
  double sum = 0;
  for (const std::uint32_t node : hold.nodes) sum += engine.displacements()[2 * node + hold.axis];
  return sum / static_cast<double>(hold.nodes.size());
}

TEST(Holds, PrescribeOnlyTheMeanAndBalanceEachOther) {
  const Bar bar;
  const auto engine = bar.engine();
  ASSERT_EQ(solve_elastically(*engine, bar.body, bar.rig, {1e-6}, always).end, SolveReport::End::converged);
  const std::vector<double> reactions = engine->step({.drive = 1e-6}).reactions;
  EXPECT_GT(reactions[0], 0);
  EXPECT_NEAR(-reactions[1] / reactions[0], 1, 1e-3);
  for (int step = 1; step <= 100; ++step) engine->step({.drive = 1e-4 * step});
  const NodeSet& right = bar.rig.holds[1].nodes;
  EXPECT_NEAR(mean_of(*engine, bar.rig.holds[0]), 0, 1e-8);
  EXPECT_NEAR(mean_of(*engine, bar.rig.holds[1]), 0.01, 1e-8);
  EXPECT_GT(std::abs(engine->probe({right.front()}, 0)() - engine->probe({right[13]}, 0)()), 1e-5);
}

TEST(Solid, HasTheSameBitsWithBandsThinnerThanItsHorizon) {
  Sample sample{.lattice = {3, 9, 11, 6, 1},
                .horizon = 3,
                .youngs_modulus = {1},
                .density = {1},
                .critical_stretch = {0.01},
                .bond_deletion = 0.2,
                .pore_correction = true};
  for (std::size_t node = 0; node < sample.lattice.nodes(); ++node)
    sample.youngs_modulus.factors.push_back(static_cast<float>(node * node % 11) / 5);
  const Solid alone = make_solid(sample);
  for (const int threads : {2, 5, 16}) {
    const Solid shared = make_solid(sample, threads);
    EXPECT_EQ(shared.bond_bits, alone.bond_bits);
    EXPECT_EQ(shared.family_size, alone.family_size);
    EXPECT_EQ(shared.stiffness, alone.stiffness);
    EXPECT_EQ(lightest_inertia(alone, threads).mobility, lightest_inertia(alone).mobility);
  }
}

TEST(Holds, AreTheSameBitForBitWithAnyThreadCount) {
  const Bar bar;
  const auto after_some_steps = [&](int threads) {
    const auto engine = bar.engine(threads);
    solve_elastically(*engine, bar.body, bar.rig, {1e-6}, always);
    for (int step = 1; step < 100; ++step) engine->step({.drive = 1e-4 * step});
    const std::vector<double> reactions = engine->step({.drive = 0.01}).reactions;
    return std::pair(reactions, engine->displacements());
  };
  EXPECT_EQ(after_some_steps(4), after_some_steps(1));
}

TEST(StaticSolve, BreaksNoBondHoweverFarItStretchesThem) {
  Bar bar;
  bar.body.critical_stretch.mean = 1e-9;
  const auto engine = bar.engine(), untouched = bar.engine();
  solve_elastically(*engine, bar.body, bar.rig, {1e-6}, always);
  untouched->set_state({engine->displacements()});
  const std::size_t broken = untouched->step({.drive = 1e-6}).broken.size();
  EXPECT_GT(broken, bar.body.bonds / 2);
  EXPECT_EQ(engine->step({.drive = 1e-6}).broken.size(), broken);
}

TEST(StaticSolve, GivesTheSameModulusHoweverWeakOneBondIs) {
  Bar bar;
  const Loading loading{.mode = Loading::Mode::quasi_static};
  const double sound = run_test(bar.sample, bar.rig, loading).modulus.value();
  bar.sample.critical_stretch.factors.assign(bar.sample.lattice.nodes(), 1);
  bar.sample.critical_stretch.factors[600] = bar.sample.critical_stretch.factors[601] = 1e-16F;
  EXPECT_NEAR(run_test(bar.sample, bar.rig, loading).modulus.value() / sound, 1, 0.005);
}

TEST(StaticSolve, ObeysMaxStepsAndThenGivesNoModulus) {
  const Bar bar;
  Loading loading{.mode = Loading::Mode::quasi_static};
  std::int64_t first_loaded_step = 0;
  run_test(bar.sample, bar.rig, loading, {.observer = [&](const Progress& now) {
             if (first_loaded_step == 0 && now.curve.last().strain > 0) first_loaded_step = now.steps;
           }});
  ASSERT_GT(first_loaded_step, 20);
  for (const std::int64_t limit :
       {std::int64_t{1}, std::int64_t{2}, std::int64_t{9}, first_loaded_step - 1, first_loaded_step}) {
    loading.max_steps = limit;
    const TestResult result = run_test(bar.sample, bar.rig, loading);
    EXPECT_EQ(result.steps, limit);
    EXPECT_EQ(result.stop, TestResult::Stop::step_limit);
    EXPECT_EQ(result.modulus.has_value(), limit == first_loaded_step) << limit;
  }
}

TEST(LoadFilter, PassesARisingDriveAndALastingFallButNoPassingWave) {
  LoadFilter filter(100);
  EXPECT_EQ(filter.read(2, 1, false).least, 2);
  EXPECT_EQ(filter.read(4, 2, true).least, 4);
  EXPECT_NEAR(filter.read(6, 2, true).least, 4, 0.03);
  EXPECT_NEAR(filter.read(1, 2, true).most, 4, 0.03);
  for (int step = 0; step < 1000; ++step) filter.read(1, 2, true);
  EXPECT_NEAR(filter.read(1, 2, true).most, 1, 1e-3);
}

}  // namespace
}  // namespace firn::model
