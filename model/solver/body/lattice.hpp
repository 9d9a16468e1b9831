#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "model/solver/body/cut.hpp"

namespace firn::model {

/// Nodes at the centres of square or cubic cells. x runs to the right, y upwards and z through the
/// thickness. Arrays over nodes are indexed by `index`, so row 0 is the bottom.
struct Lattice {
  int dimensions = 2;
  int columns = 0;
  int rows = 0;
  int layers = 1;
  double spacing = 0;  // m

  std::size_t nodes() const { return static_cast<std::size_t>(columns) * rows * layers; }
  std::size_t index(int x, int y, int z) const {
    return (static_cast<std::size_t>(z) * rows + y) * columns + x;
  }
  int count(int axis) const { return axis == 0 ? columns : axis == 1 ? rows : layers; }
  /// From a node's index to that of the next one along an axis.
  std::size_t stride(int axis) const {
    return index(axis == 0 ? 1 : 0, axis == 1 ? 1 : 0, axis == 2 ? 1 : 0);
  }
  std::array<int, 3> position(std::size_t node) const {
    return {static_cast<int>(node % columns), static_cast<int>(node / columns % rows),
            static_cast<int>(node / columns / rows)};
  }
};

/// A property that may vary over the sample: `mean` times a factor for each node, if there are any.
struct Property {
  double mean = 0;
  std::vector<float> factors;

  float factor(std::size_t node) const { return factors.empty() ? 1.0F : factors[node]; }
};

/// Indices of nodes.
using NodeSet = std::vector<std::uint32_t>;

/// What a test makes of a plain block of material.
struct Shape {
  std::vector<Cut> notches;
  NodeSet unbreakable;  // no bond to these breaks
  int stress_axis = 1;  // a surface correction stiffens the faces that run along it
  NodeSet voids;        // are cut away: whoever makes the Sample makes them pores
  /// For each axis, the nodes that a cut thinner than a cell parts from the next one along it. They ascend.
  std::array<NodeSet, 3> walls;

  bool has_walls() const { return !walls[0].empty() || !walls[1].empty() || !walls[2].empty(); }
};

}  // namespace firn::model
