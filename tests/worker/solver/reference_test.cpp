#include <gtest/gtest.h>

#include "formats/array.hpp"
#include "formats/table.hpp"
#include "tests/model/solver/any_device.hpp"
#include "tests/worker/solver/samples.hpp"
#include "worker/solver/conversions.hpp"

namespace firn::solver {
namespace {

// The installed interface steps conservatively.
TestResult run_with(model::Stepping stepping, const Sample& given, const Loading& loading,
                    model::Device* device) {
  if (stepping == model::Stepping::conservative) return run_tensile_test(given, loading);
  const model::Sample sample = to_model(given);
  using Mode = model::Loading::Mode;
  const model::TestResult result =
      run_test(sample, grips_of(sample).rig(false),
               {.mode = loading.mode == Loading::Mode::dynamic ? Mode::dynamic : Mode::quasi_static,
                .velocity = loading.velocity,
                .ramp_time = loading.ramp_time,
                .stepping = stepping},
               {.device = device});
  EXPECT_FALSE(result.fell_back);
  return {.broken = result.broken,
          .peak = from_model(result.peak),
          .modulus = result.modulus.value_or(0),
          .bonds = result.bonds};
}

// The values and tolerances are those of tests/data/tensile/README.md.
void compare_with_table(model::Stepping stepping, const Loading& loading, int peak_column,
                        double mean_tolerance, double row_tolerance, model::Device* device = nullptr) {
  const std::filesystem::path folder = FIRN_TEST_DATA "/tensile";
  const formats::Table table = formats::read_table(folder / "tensile.csv");
  ASSERT_EQ(table.rows.size(), 17);
  double total = 0;
  for (const formats::Row& row : table.rows) {
    SCOPED_TRACE("line " + std::to_string(row.line));
    const auto number = [&](int column) { return row.cells[column].number; };
    const int nodes = static_cast<int>(std::lround(number(0) / number(2) * number(3)));
    Sample sample = snow(nodes, nodes);
    sample.horizon = number(2) * 1e-3;
    sample.lattice.spacing = sample.horizon / number(3);
    sample.notch.half_length = number(1) * 1e-3;
    sample.critical_stretch.mean = number(4);
    if (row.cells[5].is_text()) {
      const std::vector<double> map = formats::read_map(folder / row.cells[5].text).values;
      sample.youngs_modulus.factors.assign(map.begin(), map.end());
    }
    const TestResult result = run_with(stepping, sample, loading, device);
    EXPECT_TRUE(result.broken);
    EXPECT_EQ(result.bonds, number(6));
    EXPECT_NEAR(result.modulus / 1e3 / number(7), 1, 0.005);
    const double error = std::abs(result.peak.stress / 1e3 / number(peak_column) - 1);
    EXPECT_LT(error, row_tolerance);
    total += error;
  }
  EXPECT_LT(total / 17, mean_tolerance);
}

class ReferenceTable : public testing::TestWithParam<model::Stepping> {};
INSTANTIATE_TEST_SUITE_P(Stepping, ReferenceTable,
                         testing::Values(model::Stepping::conservative, model::Stepping::fast),
                         [](const auto& info) {
                           return info.param == model::Stepping::fast ? "fast" : "conservative";
                         });

TEST_P(ReferenceTable, DynamicLoadingMatchesTheIndependentSolver) {
  compare_with_table(GetParam(), pull(0.02, 0.002), 8, 0.015, 0.06);
}

// Quasi-static loading promises 2 % on average and 7 % in each row.
TEST_P(ReferenceTable, QuasiStaticLoadingMatchesItsSlowRuns) {
  compare_with_table(GetParam(), quasi_static, 9, 0.02, 0.07);
}

TEST(Device, MatchesTheReferenceTableInDynamicLoading) {
  compare_with_table(model::Stepping::fast, pull(0.02, 0.002), 8, 0.015, 0.06, &model::any_device());
}

TEST(Device, MatchesTheReferenceTableInQuasiStaticLoading) {
  compare_with_table(model::Stepping::fast, quasi_static, 9, 0.02, 0.07, &model::any_device());
}

// Peridigm's verification test ElasticBondBased2DPlaneStress.
TEST(Reference, ForcesMatchPeridigm) {
  const Sample sample{.lattice = {2, 4, 24, 1, 0.25},
                      .horizon = 0.751,
                      .partial_volumes = false,
                      .youngs_modulus = {200e9 * 4 / 3},
                      .density = {1},
                      .critical_stretch = {1}};
  Body body = make_body(sample);
  body.grip_rows = 0;
  std::vector<double> displacements(2 * sample.lattice.nodes());
  for (std::size_t node = 0; node < sample.lattice.nodes(); ++node)
    displacements[2 * node + 1] = 0.001 * sample.lattice.position(node)[1];
  const auto engine = make_engine(body, std::vector<float>(sample.lattice.nodes(), 1), Precision::twofold, 1);
  engine->set_displacements(displacements);
  engine->step({});
  const std::vector<double> forces = engine->velocities();
  double sum = 0;
  for (std::size_t node = sample.lattice.index(0, 18, 0); node < sample.lattice.nodes(); ++node)
    sum += forces[2 * node + 1];
  EXPECT_NEAR(sum * body.force_density * std::pow(0.25, 3), -66'755'830.817, 0.01);
}

}  // namespace
}  // namespace firn::solver
