#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "formats/scan/volume.hpp"
#include "model/field/scan/solid.hpp"

// What the flags of 'firn scan' mean for one scan. Bad input throws std::invalid_argument.
namespace firn::client {

struct ScanFlags {
  std::string voxel_size, threshold, crop, window;
  std::vector<std::string> solid;
  bool invert = false, keep_padding = false;
  // Gibson and Ashby's, for open cells that bend and break.
  double modulus_exponent = 2, strength_exponent = 1.5;

  double stretch_exponent() const { return strength_exponent - modulus_exponent; }
};

/// A voxel's sides. If they are not known they are 1, and all lengths are in voxels.
struct VoxelSize {
  std::array<double, 3> sides{1, 1, 1};
  bool known = false;

  /// Such as "0.12 mm" or "24 voxels".
  std::string text(double length) const;
  /// The nearest window to a cube, or to a square in a single slice.
  field::Voxels window(double side, const field::Voxels& counts) const;
};

/// Nothing for Otsu's.
std::optional<double> threshold_of(const ScanFlags& flags);

/// They ascend. There are none without --solid.
std::vector<float> solid_labels_of(const ScanFlags& flags);

formats::VoxelBox crop_of(const ScanFlags& flags, const field::Voxels& counts);

/// The flag's, or else the file's if that can be trusted.
VoxelSize voxel_size_of(const ScanFlags& flags, const formats::Volume& volume,
                        const formats::ReadOptions& options);

/// Nothing without the flag.
std::optional<field::Voxels> window_of(const ScanFlags& flags, const VoxelSize& voxel,
                                       const field::Voxels& counts);

/// Such as "400 × 400 × 300", without the slices of a single one.
std::string sides_text(const field::Voxels& sides, const field::Voxels& counts);

}  // namespace firn::client
