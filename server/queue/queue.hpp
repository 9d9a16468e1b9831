#pragma once

#include <chrono>
#include <condition_variable>
#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <set>

#include "common/guarded.hpp"
#include "firn/v1/work.pb.h"
#include "server/queue/checkpoints.hpp"
#include "server/queue/reservation.hpp"
#include "storage/queue.hpp"
#include "storage/store.hpp"

namespace firn::server {

using Clock = std::chrono::steady_clock;

struct WorkerState {
  v1::Worker worker;
  int busy_cores = 0;
  int runs = 0;
  Clock::time_point seen;
  std::optional<Reservation> reservation;
  std::int64_t busy_device_memory = 0;
};

/// Such a run is computed with no other, so that a crash is surely its own.
inline bool is_last_attempt(int attempts, int max_attempts) {
  return attempts > 0 && attempts + 1 >= max_attempts;
}

/// The live half of the queue: who is there, what they are doing, and whose lease has run out. All that
/// must survive a restart is in the store, which also fences the leases. Thread-safe.
class Queue {
 public:
  struct Options {
    std::chrono::milliseconds lease = std::chrono::seconds(30);
    int max_attempts = 3;
    std::function<Clock::time_point()> now = Clock::now;
  };

  /// A run is leased to a worker with a time limit only if this many times its forecast would fit.
  static constexpr double time_safety = 2;
  /// A worker that saves checkpoints also takes a run that needs up to this many of its kind in turn.
  static constexpr double most_shifts = 100;

  /// The longest run that the worker takes at any time, in seconds of its own.
  static double longest_run(const v1::Worker& worker);
  /// To the runs that it takes now, at this speed in bond updates a second.
  static void limit_work(const v1::Worker& worker, double speed, storage::Capacity& capacity);

  Queue(storage::Store& store, Options options);

  /// Waits up to `patience` for a run that fits. Throws std::invalid_argument for another solver version.
  v1::Assignment acquire(const v1::AcquireRequest& request, std::chrono::milliseconds patience);
  /// Renews the leases that still hold, and returns the others.
  v1::Orders report(const v1::WorkerReport& report);
  /// Returns whether the lease held. A result with a number that is not finite fails its run.
  bool finish(const v1::Outcome& outcome);

  /// Returns whether the lease held. See Checkpoints::save for `receive`.
  bool save_checkpoint(const v1::Lease& lease,
                       const std::function<bool(const Checkpoints::Pieces&)>& receive);
  /// Sends nothing unless the lease holds.
  void read_checkpoint(const v1::Lease& lease, const Checkpoints::Pieces& send);

  /// Call several times in a lease's length.
  void expire_leases();
  /// Says that the workers with these names are suspended, so that their silence costs their runs no attempt.
  void note_suspended(const std::function<bool(const std::string& name)>& is_suspended);
  /// Queues again what a worker has leased; or, for an empty id, what local commands' workers have.
  void release_leases(const std::string& worker_id);
  /// Wakes the workers that wait for runs.
  void announce_work();

  /// Why the store has just refused a worker's change, such as a full disk; empty if it has not.
  std::string trouble() const;

  std::vector<WorkerState> workers() const;
  /// Cheaper than `workers`, but `visit` must be quick and must not call the queue.
  void for_each_worker(const std::function<void(const WorkerState&)>& visit) const;
  /// As last reported; never null.
  std::vector<std::shared_ptr<const v1::RunProgress>> progress(
      const std::vector<storage::ActiveRun>& runs) const;

 private:
  struct Renewal {
    Clock::time_point at;
    std::shared_ptr<const v1::RunProgress> progress;
  };

  struct Memory {
    Clock::time_point last_expiry;
    std::uint64_t announcements = 0;
    std::map<std::string, WorkerState> workers;
    std::map<storage::Lease, Renewal> renewals;
    std::set<std::string> suspended;  // workers' ids
    /// The latest leases whose end cost an attempt, in case their workers turn out to have been suspended.
    std::deque<storage::LeasedRun> charged;
    std::string trouble;
    Clock::time_point trouble_ends;
  };

  template <class Change>
  auto write(Change change);
  void assign(const storage::Grant& grant, const v1::Worker& worker, int threads,
              v1::Assignment& assignment) const;
  bool holds(const v1::Lease& lease);
  void drop_needless_checkpoints();
  std::optional<storage::Grant> lease_for(const v1::Worker& worker, const storage::Capacity& capacity);
  void add_runs_for_device(const v1::AcquireRequest& request, storage::Capacity& free,
                           v1::Assignment& assignment);
  void add_runs_ahead(const v1::AcquireRequest& request, const storage::Capacity& free,
                      const storage::Grant* just_granted, v1::Assignment& assignment);
  void forgive(const std::function<bool(const storage::LeasedRun&)>& is_excused);
  WorkerState& greet(Memory& memory, const v1::Worker& worker) const;
  static int threads_for(const Memory& memory, const v1::AcquireRequest& request,
                         const storage::Grant& grant);

  storage::Store& store_;
  const Options options_;
  Checkpoints checkpoints_;
  Guarded<Memory> memory_;
  std::condition_variable announced_;
};

}  // namespace firn::server
