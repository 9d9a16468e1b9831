#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "model/field/map.hpp"

namespace firn::field {

using Voxels = std::array<int, 3>;  // along x, y and z

// A single slice is a 2D material.
inline int dimensions_of(const Voxels& counts) { return counts[2] > 1 ? 3 : 2; }

// A segmented scan, with a bit for each voxel. Row 0 is at the bottom.
class Solid {
 public:
  static constexpr std::uint64_t most_voxels = std::uint64_t{1} << 33;  // 2,048 cubed

  // Whether a scan is within that limit. A row's voxels count in whole words.
  static bool can_hold(const Voxels& counts);

  explicit Solid(const Voxels& counts);

  // Once for each slice. Levels over the threshold are solid, or the others if `invert`.
  void set_slice(int z, std::span<const float> levels, double threshold, bool invert);

  const Voxels& counts() const { return counts_; }
  // Voxel x is bit x % 64 of word x / 64. Bits past the row's end are 0.
  std::span<const std::uint64_t> row(int y, int z) const { return {&words_[first_word(y, z)], row_words_}; }
  bool at(int x, int y, int z) const { return (row(y, z)[x / 64] >> x % 64 & 1) != 0; }
  double share() const;

 private:
  std::size_t first_word(int y, int z) const {
    return (static_cast<std::size_t>(z) * counts_[1] + y) * row_words_;
  }

  Voxels counts_;
  std::size_t row_words_;
  std::vector<std::uint64_t> words_;
  std::uint64_t solid_voxels_ = 0;
};

// Voxels along one axis.
struct Extent {
  int begin = 0, end = 0;
};
// Neither their beginnings nor their ends may fall. They may overlap or leave gaps.
using Extents = std::vector<Extent>;

// The solid's share of each box that takes one extent from each axis.
Map solid_shares(const Solid& solid, const std::array<Extents, 3>& extents);

// Cells that fill the scan, each as near to the window as that allows.
std::array<Extents, 3> cells_of(const Voxels& counts, const Voxels& window);

// Whether the four corners around some axis are empty, as around a round core.
bool has_empty_corners(const Solid& solid);

}  // namespace firn::field
