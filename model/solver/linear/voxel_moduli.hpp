#pragma once

#include <array>
#include <functional>

namespace firn::model {

/// One isotropic solid with pores. A single layer is a plate in plane stress.
struct VoxelSolid {
  std::array<int, 3> counts;
  std::array<double, 3> sides{1, 1, 1};  // of a voxel, in any unit
  std::function<bool(int x, int y, int z)> is_solid;
  double poissons_ratio = 0.25;
  /// The axes along which solid joins the two faces. The others have no stiffness.
  std::array<bool, 3> joined{true, true, true};
};

/// As shares of the solid's modulus. What concerns an axis that is not joined, or z in a plate, is zero.
struct VoxelModuli {
  /// The stress along one axis for a strain along another, with no other strain.
  std::array<std::array<double, 3>, 3> stiffness{};
  /// Young's, with no stress across. It is zero too where the solid then gives way.
  std::array<double, 3> moduli{};
  int iterations = 0;
};

/// Makes each solid voxel a trilinear brick, and strains the box along each axis in turn, while its faces
/// keep their planes and slide in them. `report` hears the axis and the share of its solve that is done.
/// Throws std::runtime_error if a solve does not converge.
VoxelModuli voxel_moduli(const VoxelSolid& solid, int threads,
                         const std::function<void(int, double)>& report = {});

/// In bytes, erring high.
double memory_for_moduli(const std::array<int, 3>& counts);

}  // namespace firn::model
