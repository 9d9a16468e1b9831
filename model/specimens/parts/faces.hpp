#pragma once

#include <string>

#include "model/solver/body/lattice.hpp"

namespace firn::model {

/// A region of a custom specimen that is moved, or that a traction acts on.
struct Face {
  /// In the order of a region's `applied`.
  enum class Action { rising, constant, sudden, moved };

  Action action = Action::moved;
  std::array<double, 3> vector{};
  NodeSet nodes;

  /// Faces with the same action, vector and normal act as one. These are its own part of that.
  NodeSet own_nodes;
  double area = 0;  // in cells
  int normal = 0;

  double length() const { return std::hypot(vector[0], vector[1], vector[2]); }
  /// That of the vector's largest component; of equal ones, the normal.
  int main_axis() const {
    return std::ranges::max(std::array{normal, 0, 1, 2}, {},
                            [&](int axis) { return std::abs(vector.at(axis)); });
  }
  bool acts_like(const Face& other) const { return action == other.action && vector == other.vector; }
};

/// Finds where the faces pass their load to the rest of the solid. Neither their depth, nor how they are
/// split into regions, nor the way that the specimen is turned makes a difference. `horizon` is in cells.
void measure_faces(const Lattice& lattice, const std::vector<bool>& solid, const Shape& shape, double horizon,
                   std::vector<Face>& faces);

}  // namespace firn::model
