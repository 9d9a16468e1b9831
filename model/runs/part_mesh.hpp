#pragma once

#include <string>
#include <vector>

#include "model/parameters/settings.hpp"
#include "model/solver/linear/continuum.hpp"

namespace firn::model {

/// Such as "x = 10 mm, y = 4 mm".
std::string place_text(const std::array<double, 3>& place, int dimensions);

/// The elements and the surface of a drawing on its fine lattice. Throws std::invalid_argument for a shape
/// that they cannot follow.
class PartMesh {
 public:
  /// Of a cell, which borders on no solid there.
  struct Face {
    std::uint32_t node = 0;
    int axis = 0;
    bool is_upper = false;
    double area = 1;  // the stairs of a slanted surface count for less than their own
  };

  explicit PartMesh(Settings settings);

  const Continuum::Problem& problem() const { return problem_; }
  /// The length of the shortest elements in cells. They lie where the shape or a hold changes.
  double element() const { return element_; }
  /// With elements that are so many times as long.
  Continuum::Mesh mesh(double coarseness) const;
  const std::vector<Face>& faces() const { return faces_; }
  bool can_break(std::size_t node) const { return breakable_[node]; }
  /// A cell's length along z, in metres.
  double depth() const { return depth_; }

 private:
  bool is_solid(const std::array<int, 3>& cell) const;
  void smooth_stairs(Settings settings);
  void mark_changes();
  void add_faces(std::size_t node);
  /// Points away from the solid around a cell. Refuses a cell at a gap that is too narrow for the elements.
  std::array<double, 3> outward_from(std::size_t node) const;

  Continuum::Problem problem_;
  std::vector<bool> solid_, breakable_;     // the former by the cells' centres
  std::array<std::vector<bool>, 3> marks_;  // for each plane of faces
  std::vector<Face> faces_;
  double element_, depth_;
};

}  // namespace firn::model
