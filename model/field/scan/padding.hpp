#pragma once

#include <optional>
#include <span>

#include "model/field/scan/solid.hpp"

namespace firn::field {

// What a scanner's program fills in around the cylinder that it has reconstructed.
struct Padding {
  float level = 0;
  Extents rows;   // what is inside, of each row
  Extent slices;  // those that are not all padding

  std::int64_t voxels_inside() const;
  // The largest box within them.
  std::array<Extent, 3> inner_box() const;
};

// Looks for a frame of one level that every slice has. Noise would break such a frame in a scan of grey
// levels. In a segmented one it could be a row of pores, so there it must be round.
class PaddingFinder {
 public:
  explicit PaddingFinder(const Voxels& counts);

  // Each slice in turn.
  void add(std::span<const float> levels);
  std::optional<Padding> found(bool has_grey_levels) const;

 private:
  Voxels counts_;
  float level_ = 0;
  std::vector<std::uint8_t> even_;  // for each pixel, whether it has had that level in every slice
  std::vector<bool> blank_;         // for each slice, whether all of it has
};

}  // namespace firn::field
