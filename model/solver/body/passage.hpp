#pragma once

#include <array>
#include <vector>

namespace firn::model {

/// The cells, and the faces between them, that a bond runs through.
struct Passage {
  /// That from a cell, as an offset from the bond's first node, to the next one along an axis.
  struct Face {
    std::array<int, 3> cell;
    int axis;

    bool operator==(const Face&) const = default;
  };
  using Way = std::vector<Face>;

  struct Cell {
    std::array<int, 3> offset;
    double share;  // of the bond's length
  };

  /// From its first node to its last.
  std::vector<Cell> cells;
  /// A bond needs solid on both sides of all these, and no wall.
  Way faces;
  /// Where it goes exactly through an edge or a corner of cells, it needs one such way round. So it may graze
  /// a pore, but cannot slip between two that meet there.
  std::vector<std::vector<Way>> corners;
};

Passage passage_of(const std::array<int, 3>& bond);

}  // namespace firn::model
