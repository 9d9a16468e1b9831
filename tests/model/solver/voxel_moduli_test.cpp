#include "model/solver/linear/voxel_moduli.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace firn::model {
namespace {

TEST(VoxelModuli, OfASolidWithoutPoresAreItsOwn) {
  for (const int layers : {1, 5}) {
    const VoxelModuli found =
        voxel_moduli({{7, 6, layers}, {1, 2, 3}, [](int, int, int) { return true; }, 0.3}, 1);
    for (int axis = 0; axis < (layers > 1 ? 3 : 2); ++axis) EXPECT_NEAR(found.moduli[axis], 1, 1e-5);
    // Hooke's law, in 3D and in plane stress.
    EXPECT_NEAR(found.stiffness[0][1], layers > 1 ? 0.3 / 1.3 / 0.4 : 0.3 / 0.91, 1e-5);
  }
}

// Along straight channels each fibre of solid is strained alike, so the modulus is the solid's share.
TEST(VoxelModuli, AlongChannelsFollowThePorosity) {
  const auto is_solid = [](int x, int y, int) { return x % 5 > 1 || y % 4 > 1; };
  EXPECT_NEAR(voxel_moduli({{15, 12, 9}, {1, 1, 4}, is_solid}, 1).moduli[2], 0.8, 1e-4);
}

TEST(VoxelModuli, OfLooseBarsAreOnlyAlongThem) {
  const auto is_solid = [](int x, int y, int z) {
    return (x % 5 > 2 && z % 5 > 2) || (x % 5 == 1 && z % 5 == 1 && y == 3);
  };
  const VoxelModuli found = voxel_moduli({{15, 10, 15}, {1, 1, 1}, is_solid, 0.25, {false, true, false}}, 1);
  EXPECT_NEAR(found.moduli[1], 0.16, 1e-4);
  EXPECT_EQ(found.moduli[0], 0);
}

// The box is an eighth of a cell with one pore. For few round pores, a plate has E (1 − 3p), and a solid with
// ν = 0.2 has E (1 − 2p); the forms here, Mori and Tanaka's, hold for somewhat more.
TEST(VoxelModuli, WithARoundPoreFollowTheDiluteLimit) {
  for (const int layers : {1, 40}) {
    const int side = layers == 1 ? 200 : 40;
    const auto is_solid = [&](int x, int y, int z) {
      return std::hypot(x + 0.5, y + 0.5, layers == 1 ? 0 : z + 0.5) > (layers == 1 ? 0.15 : 0.35) * side;
    };
    double porosity = 0;
    for (int i = 0; i < side * side * layers; ++i)
      porosity += is_solid(i % side, i / side % side, i / side / side) ? 0 : 1.0 / (side * side * layers);
    const double expected = (1 - porosity) / (1 + (layers == 1 ? 2 : 1) * porosity);
    const double found = voxel_moduli({{side, side, layers}, {1, 1, 1}, is_solid, 0.2}, 1).moduli[0];
    EXPECT_NEAR((1 - found) / (1 - expected), 1, 0.04) << "of the loss, with " << layers << " layers";
  }
}

TEST(VoxelModuli, DoNotDependOnThreadsOrOnHowVoxelsAreCut) {
  const auto is_solid = [](int x, int y, int z) {
    return std::sin(x / 5.0) + std::sin(y / 4.0) * std::cos(z / 6.0) < 1;
  };
  const VoxelSolid solid{{71, 70, 72}, {1, 1, 1}, is_solid};
  const VoxelModuli alone = voxel_moduli(solid, 1);
  EXPECT_EQ(voxel_moduli(solid, 2).moduli, alone.moduli);
  const auto halved = [&](int x, int y, int z) { return is_solid(x, y, z / 2); };
  const VoxelModuli finer = voxel_moduli({{71, 70, 144}, {1, 1, 0.5}, halved}, 1);
  for (int axis = 0; axis < 3; ++axis) EXPECT_NEAR(finer.moduli[axis] / alone.moduli[axis], 1, 0.005);
}

}  // namespace
}  // namespace firn::model
