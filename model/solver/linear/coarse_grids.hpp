#pragma once

#include <functional>
#include <memory>
#include <span>

#include "model/solver/body/body.hpp"
#include "model/solver/body/rig.hpp"

namespace firn::model {

/// Guesses the smooth part of the displacement that forces cause in an undamaged body with its holds at rest.
/// The guess is a sum over grids of finite elements, each twice as coarse as the one before: the coarsest is
/// solved exactly, and the others node by node. It is symmetric and positive, as a preconditioner must be.
template <class Real>
class CoarseGrids {
 public:
  /// Where a component lies among the `row_size` values of its row.
  using Place = std::function<std::size_t(int x, int layer, int axis)>;

  CoarseGrids(const Body& body, const Rig& rig, std::size_t row_size, const Place& place);
  ~CoarseGrids();

  /// Takes in the forces.
  void load(std::span<const Real> forces);
  /// Adds the displacements that those cause.
  void add_response(std::span<Real> displacements);

 private:
  struct Levels;
  std::unique_ptr<Levels> levels_;
};

}  // namespace firn::model
