#pragma once

#include <array>
#include <vector>

namespace firn::model {

/// Quadratic B-splines along one axis of a lattice, on elements of whole cells. In element e, the functions
/// e, e + 1 and e + 2 are not zero.
class Splines {
 public:
  using Three = std::array<double, 3>;
  struct At {
    Three values{}, slopes{};
  };

  /// `knots` are the faces between the elements, from 0 to the number of cells. Without any, there is one
  /// cell and one constant function, as through the thickness of a plate.
  explicit Splines(std::vector<int> knots = {});

  int order() const { return knots_.empty() ? 1 : 3; }
  int elements() const { return element_of_.back() + 1; }
  int functions() const { return elements() + order() - 1; }
  int element_of(int cell) const { return element_of_[cell]; }
  /// Past the last element, it is the number of cells.
  int first_cell(int element) const { return knots_.empty() ? element : knots_[element]; }
  /// `within` runs from 0 to 1 across the cell.
  At at(int cell, double within) const;
  const At& at_centre(int cell) const { return centres_[cell]; }

 private:
  std::vector<int> knots_, element_of_;
  std::vector<At> centres_;
};

/// Elements are `least` cells long at the marked faces, and grow with the distance from them, but there are
/// at least `fewest` where that allows.
std::vector<int> graded_knots(const std::vector<bool>& marked_faces, double least, double growth,
                              double fewest);

}  // namespace firn::model
