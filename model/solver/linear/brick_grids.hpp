#pragma once

#include <memory>

#include "model/solver/linear/bricks.hpp"

namespace firn::model {

/// Bricks with ever coarser ones over them, for multigrid. A coarse brick has the mean factor of those under
/// it. Not thread-safe.
class BrickGrids {
 public:
  explicit BrickGrids(Bricks bricks);

  const Bricks& finest() const { return bricks_; }
  /// Guesses the displacements that these forces cause. The guess is symmetric and positive.
  void respond(std::span<const float> forces, std::span<float> displacements, int sweeps = 1);

 private:
  /// Along one axis: the coarse place at or before a fine one, and the share of the next.
  struct Link {
    int place;
    float share;
  };
  using Links = std::array<std::vector<Link>, 3>;

  void coarsen();
  void relax(std::span<const float> forces, std::span<float> displacements);
  /// Calls `visit(the first value of a coarse line, its weight)` for those around a fine line.
  template <class Visit>
  void for_each_coarse_line(int y, int z, int axis, Visit visit) const;
  void gather(std::span<const float> forces);
  void spread(std::span<float> displacements) const;

  Bricks bricks_;
  std::vector<float> compliances_, of_bricks_;  // the latter are forces
  std::unique_ptr<BrickGrids> coarse_;
  Links corners_;
  std::vector<float> coarse_forces_, coarse_displacements_;
};

}  // namespace firn::model
