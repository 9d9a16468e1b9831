#pragma once

#include <functional>
#include <vector>

#include "model/solver/engine/engine.hpp"

namespace firn::model {

/// A rig's gauges on an engine's nodes. The engine must outlive them.
class Instruments {
 public:
  Instruments(const Engine& engine, const Rig& rig, double spacing);

  Readings read() const;

 private:
  std::function<double()> opening_;
  std::vector<std::function<double()>> gauges_;
};

/// Gives the sum, over the holds of one kind, of their `weight` times their mean displacement.
std::function<double()> weighted_probe(const Engine& engine, const Rig& rig, Hold::Kind kind,
                                       double Hold::*weight);

}  // namespace firn::model
