#pragma once

#include "model/solver/engine/opencl/device.hpp"

namespace firn::model {

// It is never destroyed, since a driver may have ended before this program's statics do.
inline Device& any_device() {
  static Device& device = *new Device("any");
  return device;
}

}  // namespace firn::model
