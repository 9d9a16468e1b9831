#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <map>
#include <random>

#include "model/field/scan/connectivity.hpp"
#include "model/field/scan/histogram.hpp"
#include "model/field/scan/window_statistics.hpp"

namespace firn::field {
namespace {

template <class IsSolid>
Solid solid_where(const Voxels& counts, IsSolid is_solid) {
  Solid solid(counts);
  for (int z = 0; z < counts[2]; ++z) {
    std::vector<float> levels;
    for (int y = 0; y < counts[1]; ++y) {
      for (int x = 0; x < counts[0]; ++x) levels.push_back(is_solid(x, y, z) ? 1 : 0);
    }
    solid.set_slice(z, levels, 0.5, false);
  }
  return solid;
}

Solid independent_voxels(const Voxels& counts, double share, unsigned seed) {
  std::mt19937 random(seed);
  return solid_where(counts, [&](int, int, int) { return static_cast<double>(random()) < share * 0x1p32; });
}

TEST(ScanHistogram, CountsSixteenBitsExactlyAsItsRangeGrows) {
  std::mt19937 random(1);
  Histogram histogram(true);
  std::map<double, double> counts;
  for (const int reach : {1, 10, 300, 32767}) {
    std::vector<float> levels(250);
    for (float& level : levels)
      ++counts[level = static_cast<float>(static_cast<int>(random() % (2 * reach)) - reach)];
    histogram.add(levels);
  }
  ASSERT_EQ(histogram.bins().size(), counts.size());
  for (const auto& [level, share] : histogram.bins()) EXPECT_DOUBLE_EQ(share, counts[level] / 1000);
}

TEST(ScanHistogram, PartsTwoPhasesOfAnyMagnitude) {
  for (const float scale : {1e-30F, 1e-3F, 1.0F, 1e30F}) {
    Histogram histogram(false);
    histogram.add(std::vector{0.0F, 0.0F});
    histogram.add(std::vector{-scale, scale, 8 * scale, 9 * scale, 10 * scale});
    EXPECT_NEAR(otsu_threshold(histogram.bins()) / scale, 4.5, 1e-3);
  }
}

TEST(ScanSolid, ALevelAtTheThresholdIsDarkAndInvertingSwapsExactly) {
  Solid solid({3, 1, 2});
  const std::vector levels{0.1F, 0.5F, std::nextafter(0.1F, 0.0F)};
  // 0.1F is a little over 0.1.
  solid.set_slice(0, levels, 0.1, false);
  solid.set_slice(1, levels, 0.5, true);
  EXPECT_EQ(solid.row(0, 0)[0], 0b011);
  EXPECT_EQ(solid.row(0, 1)[0], 0b111);
}

TEST(ScanSolid, SharesAgreeWithCountingInOverlappingAndDistantBoxes) {
  const Solid solid = independent_voxels({131, 9, 8}, 0.4, 2);
  const std::array<Extents, 3> extents{
      {{{0, 64}, {1, 65}, {63, 65}, {100, 131}}, {{1, 3}, {2, 3}, {6, 9}}, {{0, 1}, {0, 5}, {7, 8}}}};
  std::vector<float> counted;
  for (const Extent& zs : extents[2]) {
    for (const Extent& ys : extents[1]) {
      for (const Extent& xs : extents[0]) {
        const int wide = xs.end - xs.begin, high = ys.end - ys.begin, all = wide * high * (zs.end - zs.begin);
        double count = 0;
        for (int i = 0; i < all; ++i)
          count +=
              solid.at(xs.begin + i % wide, ys.begin + i / wide % high, zs.begin + i / wide / high) ? 1 : 0;
        counted.push_back(static_cast<float>(count / all));
      }
    }
  }
  EXPECT_EQ(solid_shares(solid, extents).values, counted);
}

bool floods_across(const Solid& solid, int axis) {
  const Voxels& counts = solid.counts();
  std::vector<bool> seen(static_cast<std::size_t>(counts[0]) * counts[1] * counts[2]);
  std::vector<Voxels> front;
  for (int i = 0; i < std::ssize(seen); ++i) {
    const Voxels at{i % counts[0], i / counts[0] % counts[1], i / counts[0] / counts[1]};
    if (at[axis] == 0) front.push_back(at);
  }
  while (!front.empty()) {
    const Voxels at = front.back();
    front.pop_back();
    const int index = (at[2] * counts[1] + at[1]) * counts[0] + at[0];
    if (seen[index] || !solid.at(at[0], at[1], at[2])) continue;
    if (at[axis] == counts[axis] - 1) return true;
    seen[index] = true;
    for (int way = 0; way < 6; ++way) {
      Voxels next = at;
      const int place = next[way / 2] += way % 2 == 0 ? 1 : -1;
      if (place >= 0 && place < counts[way / 2]) front.push_back(next);
    }
  }
  return false;
}

TEST(ScanConnectivity, AgreesWithAFloodNearThePercolationThreshold) {
  int joined = 0, tried = 0;
  for (unsigned seed = 0; seed < 25; ++seed) {
    for (const auto& [counts, share] :
         {std::pair(Voxels{13, 12, 11}, 0.32), {{64, 9, 8}, 0.38}, {{70, 60, 1}, 0.59}}) {
      const Solid solid = independent_voxels(counts, share, seed);
      const std::array<bool, 3> found = joined_faces(solid);
      for (int axis = 0; axis < 3; ++axis, ++tried) {
        EXPECT_EQ(found[axis], floods_across(solid, axis)) << seed << " along " << axis;
        joined += found[axis] ? 1 : 0;
      }
    }
  }
  EXPECT_THAT(joined, testing::AllOf(testing::Gt(tried / 4), testing::Lt(tried * 4 / 5)));
}

// A window holds a binomial count. Two windows share 1 - h/w of their voxels, and the Gaussian that is
// nearest to that triangle, at lags of w/8 up to w, has the length 0.53 w.
TEST(ScanWindows, ErrorsCoverTheClosedFormsOfIndependentVoxels) {
  constexpr int scans = 30;
  constexpr double share = 0.7;
  for (const auto& [counts, window] :
       {std::pair(Voxels{64, 64, 64}, Voxels{8, 8, 8}), {{256, 256, 1}, {8, 8, 1}}}) {
    const double cv = std::sqrt((1 - share) / share / (window[0] * window[1] * window[2]));
    std::array<double, 3> squares{};
    for (unsigned seed = 0; seed < scans; ++seed) {
      const WindowStatistics found =
          measure_window(independent_voxels(counts, share, seed), window, {2, 2, 2});
      EXPECT_TRUE(found.is_sound() && !found.has_trend);
      const auto miss = [](Measured measured, double truth) {
        return std::pow((measured.value - truth) / measured.error, 2);
      };
      squares[0] += miss(found.field.mean, share);
      squares[1] += miss(found.field.cv, cv);
      squares[2] += miss(found.field.lengths[1], 0.53 * 16);
    }
    for (const double sum : squares)
      EXPECT_THAT(std::sqrt(sum / scans), testing::AllOf(testing::Gt(0.5), testing::Lt(1.4)));
  }
}

TEST(ScanWindows, SayWhenNoFieldDescribesTheScan) {
  const Voxels counts{400, 400, 1}, window{8, 8, 1};
  const auto measure = [&](auto is_solid) {
    return measure_window(solid_where(counts, is_solid), window, {1, 1, 1});
  };
  EXPECT_TRUE(measure([](int x, int y, int) { return (x + y) % 2 == 0; }).field.constant);
  EXPECT_THAT(measure([](int, int y, int) { return y * y % 11 < 5; }).too_short,
              testing::ElementsAre(true, false, false));
  const WindowStatistics holes = measure([](int x, int y, int) { return x % 25 > 11 || y % 25 > 11; });
  EXPECT_TRUE(holes.empty_share > 0 && !holes.marginal_fits);
  std::mt19937 random(3);
  EXPECT_TRUE(measure([&](int x, int, int) { return random() % 100 < (x < 200 ? 68U : 72U); }).has_trend);
}

}  // namespace
}  // namespace firn::field
