#pragma once

#include "common/guarded.hpp"
#include "firn/v1/work.pb.h"
#include "model/solver/engine/opencl/device.hpp"

namespace firn::worker {

/// A worker's device, for as long as it works. Thread-safe.
class Gpu {
 public:
  /// Checks it against the processor, and measures its speed. Throws std::invalid_argument if there is no
  /// such device, or it fails the check.
  explicit Gpu(const std::string& name);

  model::Device& device() { return device_; }
  double updates_per_second() const { return updates_per_second_; }

  /// From then on the worker does without it.
  void give_up(const std::string& reason);
  bool works() const { return trouble_.lock()->empty(); }
  /// Tells the server of the device, or of why it was given up.
  void describe(v1::Worker& worker) const;

 private:
  model::Device device_;
  double updates_per_second_;
  Guarded<std::string> trouble_;
};

}  // namespace firn::worker
