#include "model/field/pores.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

namespace firn::field {
namespace {

// 24 pixels a side, with a pore of that size in each tile of 8.
Map with_tiled_pores(int wide, int high) {
  Map map{{24, 24, 1}};
  for (int y = 0; y < 24; ++y) {
    for (int x = 0; x < 24; ++x) map.values.push_back(x % 8 < wide && y % 8 < high ? 0 : 1);
  }
  return map;
}

TEST(Chords, APoreCountsByItsWidthAndACrackByItsLength) {
  EXPECT_EQ(Chords(with_tiled_pores(2, 2)).pore_width({12, 12, 5}), 1);
  EXPECT_EQ(Chords(with_tiled_pores(6, 1)).pore_width({24, 24, 1}), 6);
}

TEST(Chords, PoresOrStrutsMayBeUnderACell) {
  const Chords pores(with_tiled_pores(2, 2));
  EXPECT_FALSE(pores.are_under_a_cell({12, 12, 1}));
  EXPECT_TRUE(pores.are_under_a_cell({11, 11, 1}));
  // Walls of one pixel: 15 solid pixels in a tile, in a little over 7 runs.
  EXPECT_TRUE(Chords(with_tiled_pores(7, 7)).are_under_a_cell({8, 8, 1}));
  EXPECT_FALSE(Chords(with_tiled_pores(7, 7)).are_under_a_cell({24, 24, 1}));
  EXPECT_FALSE(Chords(with_tiled_pores(0, 0)).are_under_a_cell({1, 1, 1}));
}

TEST(CellAverages, KeepTheShareOfSolidAndItsMean) {
  const CellAverages cells =
      average_over_cells({{12, 1, 1}, {0, 0, 0, 6, 2, 4, 0, 6, 0, 0, 0, 0}}, {{3, 1, 1}});
  EXPECT_THAT(cells.solid_shares, testing::ElementsAre(0.25, 0.75, 0));
  EXPECT_THAT(cells.solid_means, testing::ElementsAre(6, 4, 0));
}

}  // namespace
}  // namespace firn::field
