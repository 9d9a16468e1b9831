#include "model/field/microstructure.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

namespace firn::field {
namespace {

Grid grid_over(const GrainSpec& spec, int cells) {
  return {{cells, cells, spec.dimensions == 3 ? cells : 1}, spec.dimensions, spec.sides[0] / cells};
}

// Of a disc or a ball of each grain's volume.
std::vector<double> diameters_of(const std::vector<std::uint32_t>& grains, const Grid& grid) {
  std::map<std::uint32_t, double> cells;
  for (const std::uint32_t grain : grains) cells[grain] += 1;
  cells.erase(0);
  std::vector<double> diameters;
  diameters.reserve(cells.size());
  for (const auto& [grain, count] : cells)
    diameters.push_back(grid.spacing *
                        std::pow(2 * grid.dimensions * count / std::numbers::pi, 1.0 / grid.dimensions));
  return diameters;
}

// Fuller's curve from 4 to 16 has (√8 − √4) / (√16 − √4) of the volume under 8.
TEST(Aggregates, FillTheirFractionAndFollowFullersGrading) {
  for (const GrainSpec& spec :
       {GrainSpec{2, {300, 300}, 16, 4, 0.45}, GrainSpec{3, {70, 70, 70}, 16, 4, 0.45}}) {
    check_packing(spec);
    const Grid grid = grid_over(spec, spec.dimensions == 2 ? 900 : 120);
    const std::vector<std::uint32_t> grains = aggregates_on(grid, spec, 1);
    EXPECT_NEAR(1 - static_cast<double>(std::ranges::count(grains, 0)) / static_cast<double>(grid.size()),
                0.45, 0.002);
    double fine = 0, all = 0;
    for (const double diameter : diameters_of(grains, grid)) {
      EXPECT_LT(diameter, 16.2);
      all += std::pow(diameter, spec.dimensions);
      fine += diameter < 8 ? std::pow(diameter, spec.dimensions) : 0;
    }
    EXPECT_NEAR(fine / all, std::sqrt(2) - 1, 0.015);
  }
}

// Equal balls that are placed at random jam at 38 % of the volume.
TEST(Aggregates, AreRefusedIfTheyWouldJam) {
  EXPECT_THROW(check_packing({3, {70, 70, 70}, 16, 16, 0.4}), std::invalid_argument);
  EXPECT_NO_THROW(check_packing({3, {70, 70, 70}, 16, 16, 0.25}));
}

TEST(Grains, HaveTheirSize) {
  const GrainSpec spec{2, {400, 400}, 10};
  const Grid grid = grid_over(spec, 400);
  // The faces cut about a tenth more grains than the box has room for.
  const double whole_grains = 400 * 400 / (std::numbers::pi * 25);
  EXPECT_NEAR(static_cast<double>(diameters_of(grains_on(grid, spec, 1), grid).size()) / whole_grains, 1.05,
              0.05);
}

// Every third centre of the finer grid is one of the coarser's.
TEST(Microstructure, FollowsTheSeedAndNotTheGrid) {
  const GrainSpec spec{2, {64, 64}, 16, 4, 0.4};
  for (const auto generate : {aggregates_on, grains_on}) {
    const std::vector<std::uint32_t> coarse = generate(grid_over(spec, 32), spec, 5),
                                     fine = generate(grid_over(spec, 96), spec, 5);
    for (int i = 0; i < 32 * 32; ++i) ASSERT_EQ(coarse[i], fine[(i / 32 * 3 + 1) * 96 + i % 32 * 3 + 1]);
    EXPECT_NE(coarse, generate(grid_over(spec, 32), spec, 6));
  }
}

}  // namespace
}  // namespace firn::field
