#pragma once

#include <chrono>
#include <thread>

#include "common/guarded.hpp"

namespace firn::worker {

/// Notices when this process is suspended, as by Ctrl-Z or by Slurm, which sends SIGTSTP two seconds before
/// SIGSTOP. A process has one at most. Thread-safe.
class Suspension {
 public:
  using Clock = std::chrono::steady_clock;

  /// From here on SIGTSTP stops the process only through `obey`.
  Suspension();

  /// Whether SIGTSTP has come since this was last asked.
  static bool take_request();
  /// Does what SIGTSTP would have done.
  static void obey();
  /// Whether SIGCONT has come since this was last asked.
  static bool take_resumption();

  /// For how long the process has stood still in all.
  Clock::duration time_lost() const;
  /// A clock that stands still with the process, as Slurm's time limit does.
  Clock::time_point now() const { return Clock::now() - time_lost(); }

 private:
  struct Ticks {
    Clock::time_point last;
    Clock::duration lost;
  };

  mutable Guarded<Ticks> ticks_{Ticks{Clock::now(), {}}};
  std::jthread ticker_;
};

}  // namespace firn::worker
