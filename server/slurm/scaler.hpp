#pragma once

#include <memory>
#include <string>
#include <vector>

#include "server/slurm/settings.hpp"

namespace firn::server {
struct Core;
}

namespace firn::server::slurm {

/// Keeps worker jobs on Slurm while runs wait, from threads of its own, until it is destroyed. Its jobs
/// outlive it, for the next server on the store to adopt. A process has one at most.
class Scaler {
 public:
  /// Does nothing unless Slurm is enabled. `address` is where the server listens. Throws
  /// std::invalid_argument for a bad address, directory or certificate in the settings.
  Scaler(Core& core, const Settings& settings, const std::string& address);
  ~Scaler();

  class Loop;

 private:
  std::unique_ptr<Loop> loop_;
};

// These concern the process's Scaler, and do nothing without one. Thread-safe.

/// Its jobs, any back-off or pause, and the studies with runs that fit no job.
std::vector<std::string> status_notes();
/// Those of the notes that say why this study's runs get no job, or none that runs.
std::vector<std::string> hindrances(const std::string& study);
/// Ends a pause or a back-off.
void resume();

}  // namespace firn::server::slurm
