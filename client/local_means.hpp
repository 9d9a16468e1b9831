#pragma once

#include <string>
#include <vector>

#include "common/command_line.hpp"

namespace firn::client {

/// What this machine computes with.
struct LocalMeans {
  int threads = 0;  // zero for all cores
  std::string gpu;  // as model::Device takes it; empty for none

  /// `where` completes the options' help, such as " on a local store".
  void declare(Command& command, const std::string& where = " on a local store");
  /// The command of a firn-worker with these means.
  std::vector<std::string> worker_command(std::vector<std::string> options) const;
};

/// In single-precision bond updates a second.
struct LocalSpeed {
  double core = 0, device = 0;
  std::string device_name;
};

/// Throws std::invalid_argument if the GPU is missing, or differs from the processor.
LocalSpeed measure_speed(const LocalMeans& means);

}  // namespace firn::client
