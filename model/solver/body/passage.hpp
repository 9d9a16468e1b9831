#pragma once

#include <array>
#include <vector>

namespace firn::model {

/// The cells that a bond runs through, as offsets from its first node. Its two ends are left out.
struct Passage {
  using Offset = std::array<int, 3>;
  using Way = std::vector<Offset>;

  /// A bond needs all of these to be solid.
  std::vector<Offset> cells;
  /// Where it goes exactly through an edge or a corner of cells, it needs one way round, from face to face.
  /// So it may graze a pore, but cannot slip between two that meet there.
  std::vector<std::vector<Way>> corners;
};

Passage passage_of(const std::array<int, 3>& bond);

}  // namespace firn::model
