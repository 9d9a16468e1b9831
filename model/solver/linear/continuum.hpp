#pragma once

#include <array>
#include <functional>
#include <vector>

#include "model/solver/body/rig.hpp"
#include "model/solver/linear/splines.hpp"

namespace firn::model {

/// A test's shape and rig as a classical elastic solid, for the stresses at its very surface, where bonds are
/// too soft. The lattice only says where the solid is. The displacements are splines on elements of several
/// cells.
class Continuum {
 public:
  struct Problem {
    Lattice lattice;
    std::vector<float> shares;  // of each cell that is solid
    Rig rig;                    // without constant forces
    double poissons_ratio = 0;
    bool plane_strain = false;
  };
  using Mesh = std::array<Splines, 3>;

  /// `softness` is the length in cells over which a hold takes up its load. Calls `proceed` now and then.
  /// Throws std::invalid_argument if the body carries no load.
  Continuum(const Problem& problem, Mesh mesh, double softness, const std::function<void()>& proceed);

  /// Over the nominal stress, and ascending. `place` runs from 0 to 1 across the cell.
  std::array<double, 3> principal_stresses(const std::array<int, 3>& cell,
                                           const std::array<double, 3>& place) const;

  /// About the operations that a solve takes.
  static double work_for(const Mesh& mesh, int dimensions);

 private:
  Mesh mesh_;
  int dimensions_;
  double lame_, shear_modulus_;
  bool plane_strain_;
  std::vector<double> displacements_;
};

}  // namespace firn::model
