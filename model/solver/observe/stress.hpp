#pragma once

#include "model/solver/engine/engine.hpp"

namespace firn::model {

/// Tensors at each node, which are zero in a pore. The components are xx, yy, zz and xy, and in 3D xz and yz.
struct StressField {
  std::vector<std::vector<float>> stress;  // Pa
  std::vector<std::vector<float>> strain;  // that carries the stress, so without what cracks have opened

  /// The largest principal stress, in 2D of those in the plane.
  float principal(std::size_t node) const;
};

/// Fits each node the strain whose stretches best match its bonds' forces, and applies Hooke's law. Unlike a
/// sum over the forces, that is exact for a uniform strain also at a corner. A state without `intact` bonds
/// has no damage.
StressField stress_field(const Sample& sample, const Solid& body, const BodyState& state,
                         Kinematics kinematics);

/// Gives the stretches of the bonds that for_each_span visits.
class Stretches {
 public:
  Stretches(const Body& body, const std::vector<double>& displacements, Kinematics kinematics);

  /// Valid until the next call.
  const float* of(std::size_t bond, std::size_t from, std::size_t to, int count);

 private:
  const Body& body_;
  Kinematics kinematics_;
  std::vector<std::vector<double>> along_;  // the displacements, for each axis
  std::vector<double> sums_;
  std::vector<float> stretches_;
};

}  // namespace firn::model
