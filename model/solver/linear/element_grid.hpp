#pragma once

#include <array>
#include <functional>
#include <vector>

#include "model/solver/body/rig.hpp"
#include "model/solver/material/solid.hpp"

namespace firn::model {

/// Equal bilinear or trilinear elements that stretch from a lattice's first node to its last.
class ElementGrid {
 public:
  /// A grid node along one axis, and its share of a point between two of them.
  struct Share {
    int node;
    double weight;
  };

  /// Its elements are about `size` cells long.
  ElementGrid(const Lattice& lattice, double size);

  int nodes_along(int axis) const { return elements_[axis] + 1; }
  /// In cells.
  double position(int axis, int node) const { return node * size_[axis]; }
  /// The two nodes around a position; along an axis with one node, the second has no weight.
  std::array<Share, 2> shares(int axis, double position) const;

  /// Components are numbered by row, then layer, then column.
  int index(const std::array<int, 3>& node, int axis) const {
    return ((node[1] * nodes_along(2) + node[2]) * nodes_along(0) + node[0]) * dimensions_ + axis;
  }
  int row_size() const { return index({0, 1, 0}, 0); }
  int size() const { return row_size() * nodes_along(1); }
  /// About the numbers in a Cholesky factor of its stiffness, erring high.
  double factor_size() const;

  /// Calls `add(row, column, value)` for the terms of the stiffness of a solid like the body, on springs at
  /// its holds. Notches are left out.
  using Add = std::function<void(int, int, double)>;
  void assemble(const Solid& body, const Rig& rig, const Add& add) const;

 private:
  int corners() const { return 1 << dimensions_; }
  std::vector<double> unit_element(double lame_ratio) const;
  std::vector<double> element_stiffnesses(const Solid& body) const;
  void add_holds(const Solid& body, const Rig& rig, const Add& add) const;

  int dimensions_;
  std::array<int, 3> elements_{};
  std::array<double, 3> size_{1, 1, 1};
};

}  // namespace firn::model
