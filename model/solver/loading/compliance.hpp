#pragma once

#include <vector>

#include "model/solver/body/rig.hpp"
#include "model/solver/material/sample.hpp"

namespace firn::model {

struct ElasticState {
  double compliance = 0;  // the drive in cells, over the nominal stress in units of the mean modulus
  std::vector<double> displacements;  // as the Engine has them
};

/// Solves an undamaged sample under a load so small that it is linear, without the rig's constant forces. Its
/// notches' faces may pass through each other. Throws std::runtime_error if it has no single state of rest.
ElasticState elastic_state(const Sample& sample, const Rig& rig);

}  // namespace firn::model
