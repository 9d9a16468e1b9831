#pragma once

#include "model/solver/engine/engine.hpp"
#include "model/solver/observe/curve.hpp"

namespace firn::model {

/// A rig's gauges on an engine's nodes. The engine must outlive them.
class Instruments {
 public:
  Instruments(const Engine& watched, const Rig& rig, double spacing);

  Readings read() const;

  const Engine& engine;
  /// The whole constant forces, in Pa times cells, times the displacements of their holds.
  const std::function<double()> constant_work;
  /// Under sudden forces alone, the drive is only measured.
  const std::function<double()> sudden_drive;

 private:
  std::function<double()> opening_;
  std::vector<std::function<double()>> gauges_;
};

}  // namespace firn::model
