#pragma once

#include <array>
#include <span>
#include <vector>

namespace firn::model {

/// A box of equal trilinear elements of one isotropic solid, each with a factor of its own on the stiffness.
/// Each face of the box keeps its plane, and slides in it.
class Bricks {
 public:
  struct Box {
    std::array<int, 3> counts;
    /// An infinite one along z makes a single layer a plate in plane strain.
    std::array<double, 3> sides;
    double lame, shear_modulus;  // times a brick's volume
  };

  /// `factors` has a line along x for each row and layer, the layers running faster.
  Bricks(const Box& box, std::vector<float> factors, int threads);

  const Box& box() const { return box_; }
  /// Those of the given ones that are worth using.
  int threads() const { return threads_; }
  const std::vector<float>& factors() const { return factors_; }

  /// A vector has a line of values along x for each row, layer and axis of the bricks' corners.
  std::size_t line(int y, int z, int axis) const {
    return ((std::size_t{1} * y * (box_.counts[2] + 1) + z) * 3 + axis) * (box_.counts[0] + 1);
  }
  std::size_t size() const { return line(box_.counts[1] + 1, 0, 0); }

  /// The forces on the corners.
  void find_forces(std::span<const float> displacements, std::span<float> forces) const;
  /// Zeroes what is normal to a face.
  void keep_faces(std::span<float> values) const;
  /// The most that each value may move for each unit of its force, if all move at once and that is to
  /// converge.
  std::vector<float> compliances() const;

 private:
  // A brick's displacement is a sum of eight modes: 1, x, y, xy and so on, whose numbers have a bit for each
  // axis. Between those the stiffness has only 45 terms, where between corners it has 576.
  struct Term {
    int row, column;  // three times a mode, plus an axis
    float value;
  };

  void add_line(int y, int z, const float* displacements, float* forces, std::vector<float>& scratch) const;

  Box box_;
  std::vector<float> factors_;
  int threads_;
  std::vector<Term> terms_;
  std::array<double, 3> diagonal_{};  // of one brick's corner, times the share of it that damps every mode
};

}  // namespace firn::model
