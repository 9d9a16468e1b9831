#include "model/field/map.hpp"

#include "tests/model/field/support.hpp"

// Expected values are the area-weighted means, worked out in the comments.
namespace firn::field {
namespace {

using Values = std::vector<float>;

TEST(Resample, IsTheIdentityOnTheSameShape) {
  const Grid grid{{7, 5, 3}, 3, 1};
  Map map{grid.counts, Transform({.cv = 2}).apply(gaussian_field({grid}, 1))};
  map.values[17] = 0;
  EXPECT_EQ(resample(map, grid), map.values);
}

TEST(Resample, AveragesByArea) {
  // (3 + 6 / 2) / 1.5 and (6 / 2 + 9) / 1.5; then a middle cell that straddles both pixels.
  EXPECT_EQ(resample({{3, 1, 1}, {3, 6, 9}}, {{2, 1, 1}}), (Values{4, 8}));
  EXPECT_EQ(resample({{1, 2, 1}, {2, 4}}, {{2, 3, 1}}), (Values{2, 2, 3, 3, 4, 4}));
  // The mean of each row's four voxels.
  EXPECT_EQ(resample({{2, 2, 2}, {1, 2, 3, 4, 5, 6, 7, 8}}, {{1, 2, 1}, 3}), (Values{3.5, 5.5}));
}

TEST(Resample, KeepsPoresOutOfTheAverage) {
  // Blocks of 2 x 2 with three, two and one pore: a tie is solid.
  const Map map{{6, 2, 1}, {0, 0, 0, 2, 1, 2, 0, 9, 0, 4, 0, 6}};
  EXPECT_EQ(resample(map, {{3, 1, 1}}), (Values{0, 3, 3}));
}

TEST(Resample, ExtrudesA2DMap) {
  EXPECT_EQ(resample({{2, 1, 1}, {0, 5}}, {{2, 1, 3}, 3}), (Values{0, 5, 0, 5, 0, 5}));
}

TEST(Resample, RefusesBadMaps) {
  const auto refused = [](const Map& map, const std::string& words) {
    return refuses([&] { resample(map, Grid{}); }, words);
  };
  EXPECT_TRUE(refused({}, "at least one pixel"));
  EXPECT_TRUE(refused({{2, 2, 1}, {1, 2, 3}}, "has 3 values"));
  EXPECT_TRUE(refused({{2, 2, 1}, {1, 2, -3, 4}}, "column 0, row 1"));
  EXPECT_TRUE(refused({{1, 1, 1}, {std::nanf("")}}, "holds nan"));
  EXPECT_TRUE(refused({{2, 1, 1}, {0, 0}}, "0 everywhere"));
  EXPECT_TRUE(refused({{1, 1, 2}, {1, 1}}, "dimensions = 3"));
  EXPECT_TRUE(refused({{3, 1, 1}, {0, 1, 0}}, "mostly pore"));
}

}  // namespace
}  // namespace firn::field
