#include "worker/suspension.hpp"

#include <atomic>
#include <condition_variable>
#include <csignal>

namespace firn::worker {
namespace {

std::atomic<bool> suspension_requested = false, was_resumed = false;

void catch_suspension() {
  std::signal(SIGTSTP, [](int) { suspension_requested = true; });
}

}  // namespace

Suspension::Suspension()
    : ticker_([this](const std::stop_token& ended) {
        std::mutex mutex;
        std::unique_lock lock(mutex);
        std::condition_variable_any alarm;
        while (!alarm.wait_for(lock, ended, std::chrono::milliseconds(100),
                               [&] { return ended.stop_requested(); }))
          time_lost();
      }) {
  catch_suspension();
  std::signal(SIGCONT, [](int) { was_resumed = true; });
}

bool Suspension::take_request() { return suspension_requested.exchange(false); }

// Not SIGSTOP, which could come after Slurm's SIGCONT. The kernel ignores this one where no shell could undo
// it.
void Suspension::obey() {
  std::signal(SIGTSTP, SIG_DFL);
  std::raise(SIGTSTP);
  catch_suspension();
}

bool Suspension::take_resumption() { return was_resumed.exchange(false); }

// No signal tells when SIGSTOP came, but the ticks stop with it.
Suspension::Clock::duration Suspension::time_lost() const {
  const auto ticks = ticks_.lock();
  const Clock::time_point time = Clock::now();
  if (time - ticks->last > std::chrono::seconds(1)) ticks->lost += time - ticks->last;
  ticks->last = time;
  return ticks->lost;
}

}  // namespace firn::worker
