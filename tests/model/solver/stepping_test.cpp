// Fast stepping: the step from the largest eigenvalue, the watch on it, and the multigrid solve.
#include <gtest/gtest.h>

#include <Eigen/Eigenvalues>
#include <cmath>
#include <random>

#include "model/solver/linear/lanczos.hpp"
#include "model/solver/loading/test_run.hpp"
#include "model/specimens/parts/grips.hpp"

namespace firn::model {
namespace {

// Snow on a lattice of 1 mm, with log-normal factors on its modulus that are independent from node to node.
Sample rough_snow(int columns, int rows, int layers, double alpha, unsigned seed = 1) {
  Sample sample{.lattice = {layers == 1 ? 2 : 3, columns, rows, layers, 1e-3},
                .horizon = layers == 1 ? 4e-3 : 2e-3,
                .youngs_modulus = {3e6},
                .density = {200},
                .critical_stretch = {0.007}};
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  for (std::size_t node = 0; alpha > 0 && node < sample.lattice.nodes(); ++node)
    sample.youngs_modulus.factors.push_back(static_cast<float>(std::exp(alpha * normal(random))));
  return sample;
}

Rig grips_for(const Sample& sample) {
  return Grips(sample.lattice, grip_rows(sample.horizon / sample.lattice.spacing)).rig(false);
}

Loading pulling(Loading::Mode mode, Stepping stepping) {
  return {.mode = mode, .velocity = 0.03, .ramp_time = 5e-4, .stepping = stepping};
}

// From the whole matrix, assembled bond by bond.
double exact_largest_eigenvalue(const Solid& body, const std::vector<float>& mobility) {
  const Lattice& lattice = body.lattice;
  const auto size = static_cast<Eigen::Index>(lattice.nodes() * lattice.dimensions);
  Eigen::MatrixXd matrix = Eigen::MatrixXd::Zero(size, size);
  for (std::size_t from = 0; from < lattice.nodes(); ++from) {
    for (std::size_t b = 0; b < body.stencil.bonds.size(); ++b) {
      if (!body.has_bond(from, b)) continue;
      const Bond& bond = body.stencil.bonds[b];
      const auto [x, y, z] = lattice.position(from);
      const std::size_t to = lattice.index(x + bond.offset[0], y + bond.offset[1], z + bond.offset[2]);
      std::vector<std::pair<Eigen::Index, double>> lengthening;
      for (int a = 0; a < lattice.dimensions; ++a) {
        const double along = bond.offset.at(a) / bond.length;
        lengthening.emplace_back(from * lattice.dimensions + a, -along * std::sqrt(mobility[from]));
        lengthening.emplace_back(to * lattice.dimensions + a, along * std::sqrt(mobility[to]));
      }
      const double spring = (body.stiffness[from] + body.stiffness[to]) / 2 * bond.weight / bond.length;
      for (const auto& [row, left] : lengthening) {
        for (const auto& [column, right] : lengthening) matrix(row, column) += spring * left * right;
      }
    }
  }
  return Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd>(matrix, Eigen::EigenvaluesOnly)
      .eigenvalues()[size - 1];
}

TEST(FastStepping, TheEstimateIsJustUnderTheLargestEigenvalue) {
  const Rig nothing_held;
  for (unsigned seed = 0; seed < 12; ++seed) {
    Sample sample =
        seed % 3 == 0 ? rough_snow(5, 6, 4, seed / 4.0, seed) : rough_snow(13, 12, 1, seed / 4.0, seed);
    sample.bond_deletion = seed % 2 == 0 ? 0 : 0.7;
    const Solid body = make_solid(sample);
    for (const Inertia& inertia :
         {physical_inertia(body, sample.density, Stepping::fast), lightest_inertia(body)}) {
      const double share = largest_eigenvalue(*make_engine(body, nothing_held, inertia.mobility,
                                                           Precision::single_precision, 1)) /
                           exact_largest_eigenvalue(body, inertia.mobility);
      // The step leaves a margin of 10 %, and the estimate may use a third of that.
      EXPECT_GT(share, 0.97) << seed;
      EXPECT_LT(share, 1.0001) << seed;
    }
  }
}

TEST(FastStepping, AUniformPlatesLimitIsWhereAnIndependentSolverWentUnstable) {
  const Sample sample = rough_snow(64, 64, 1, 0);
  const Solid body = make_solid(sample);
  const Rig rig = grips_for(sample);
  const auto engine =
      make_engine(body, rig, physical_inertia(body, sample.density).mobility, Precision::single_precision, 1);
  // That was between 1.7 and 1.8 times Silling's bound, of which the conservative step is 0.8.
  EXPECT_NEAR(0.8 * std::sqrt(4 / largest_eigenvalue(*engine)), 1.75, 0.05);
}

TEST(FastStepping, TheRecordedMassIsWhatTheNodesGained) {
  for (const double alpha : {0.0, 0.5, 3.0}) {
    const Sample sample = rough_snow(40, 40, 1, alpha);
    const Solid body = make_solid(sample);
    const Inertia real = physical_inertia(body, sample.density);
    const Inertia weighted = physical_inertia(body, sample.density, Stepping::fast);
    double gain = 0;
    for (std::size_t node = 0; node < real.mobility.size(); ++node) {
      const double mass =
          real.mobility[node] / weighted.mobility[node] * std::pow(weighted.time_step / real.time_step, 2);
      EXPECT_GT(mass, 0.99999);
      gain += (mass - 1) / static_cast<double>(real.mobility.size());
    }
    EXPECT_NEAR(weighted.added_mass, gain, 1e-6);
    EXPECT_NEAR(weighted.added_mass, alpha > 0 ? most_added_mass : 0, 1e-4);
    EXPECT_LE(weighted.added_mass, most_added_mass);
  }
}

TEST(FastStepping, AnUnstableTestIsRepeatedWithConservativeSteps) {
  for (const Loading::Mode mode : {Loading::Mode::dynamic, Loading::Mode::quasi_static}) {
    for (const double alpha : {0.0, 0.5, 1.5}) {
      const Sample sample = rough_snow(48, 48, 1, alpha);
      const Rig rig = grips_for(sample);
      const TestResult safe = run_test(sample, rig, pulling(mode, Stepping::conservative));
      EXPECT_FALSE(run_test(sample, rig, pulling(mode, Stepping::fast)).fell_back);
      // The first is so near the limit that the few bonds that it breaks make it stable.
      for (const double share : {1.04, 1.2, 30.0}) {
        const TestResult result =
            run_test(sample, rig, pulling(mode, Stepping::fast), {.share_of_limit = share});
        if (!result.fell_back && share < 1.1 && alpha > 1) {
          // A lone stiff spot's vibration can end without a trace, and must then have done no harm.
          EXPECT_NEAR(result.peak.stress / safe.peak.stress, 1, 0.005);
          continue;
        }
        EXPECT_TRUE(result.fell_back) << alpha << " " << share;
        EXPECT_EQ(result.peak.stress, safe.peak.stress);
        EXPECT_EQ(result.time_step, safe.time_step);
        EXPECT_EQ(result.added_mass, 0);
      }
    }
  }
}

TEST(FastStepping, ThreadsThatShareSpareSlabsChangeNoBit) {
  Sample sample = rough_snow(20, 400, 1, 0.5);
  sample.shape.notches = notch_at_mid_height(sample.lattice, false, 0.004, 0);
  sample.crack_closure = true;
  const Rig rig = grips_for(sample);
  for (const Loading::Mode mode : {Loading::Mode::dynamic, Loading::Mode::quasi_static}) {
    const TestResult one = run_test(sample, rig, pulling(mode, Stepping::fast));
    ASSERT_TRUE(one.broken);
    for (const int threads : {2, 3}) {
      const TestResult many = run_test(sample, rig, pulling(mode, Stepping::fast), {.threads = threads});
      EXPECT_EQ(many.peak.stress, one.peak.stress);
      EXPECT_EQ(many.steps, one.steps);
      EXPECT_EQ(many.final_damage.map, one.final_damage.map);
    }
  }
}

TEST(Multigrid, FindsThePlainSolvesLoadInIterationsThatHardlyGrowWithTheSample) {
  std::vector<int> iterations;
  for (const int side : {64, 256}) {
    Sample sample = rough_snow(side, side, 1, 0.5);
    sample.shape.notches = notch_at_mid_height(sample.lattice, false, 0.008, 0);
    const Solid body = make_solid(sample);
    const Rig rig = grips_for(sample);
    const auto engine =
        make_engine(body, rig, lightest_inertia(body).mobility, Precision::single_precision, 1);
    const auto load = [&](Solver solver) {
      const SolveReport report = solve_elastically(*engine, body, rig, {1e-5, solver}, [] { return true; });
      EXPECT_EQ(report.end, SolveReport::End::converged);
      if (solver == Solver::multigrid) iterations.push_back(report.iterations);
      return present_load(*engine, rig);
    };
    // The plain solve's own error is up to 0.05 %.
    EXPECT_NEAR(load(Solver::multigrid) / load(Solver::plain), 1, 1e-3);
  }
  // The plain solve's grow in proportion to the side.
  EXPECT_LT(iterations[1], 1.25 * iterations[0]);
}

}  // namespace
}  // namespace firn::model
