#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "storage/database.hpp"
#include "storage/runs.hpp"

// The durable half of the queue: which run goes next, and who may finish it. Changes belong inside
// Store::write.
namespace firn::storage {

/// Only the newest lease of a run can finish it.
struct Lease {
  std::int64_t run = 0;
  std::int64_t token = 0;

  auto operator<=>(const Lease&) const = default;  // NOLINT(modernize-use-nullptr): it misreads <=>
};

struct Grant {
  Lease lease;
  RunSpec spec;
  std::string study;
  std::int64_t memory = 0;
  double work = 0;
  int attempts = 0;
  std::int64_t queued = 0;  // the runs that this worker might take, this one included
};

/// What a worker can take.
struct Capacity {
  std::int64_t memory = std::numeric_limits<std::int64_t>::max();
  std::int64_t least_memory = 0;  // smaller runs are passed over
  double work = std::numeric_limits<double>::max();
  double work_in_its_time = work;  // a run that outlasts this costs its owner no more in one turn
  std::string study;               // empty for any
  int solver_version = 0;
  /// If set, a study waits while this refuses the settings of its next run.
  std::function<bool(const Record& settings)> understands;
  /// If set, runs that this refuses are passed over, though only a few hundred of each study.
  std::function<bool(const Record& settings, int attempts)> wants;
  /// If set, nothing is leased unless this accepts the next run.
  std::function<bool(const Grant& next)> only_if;
};

/// Leases the next run that fits. Users take turns by the work that they have been given (start-time fair
/// queueing, so idle time earns no credit); a user's studies go by turn_order. Runs that were
/// queued for another solver version fail on the way.
std::optional<Grant> lease_next(Database& database, const Capacity& capacity, const std::string& worker_id,
                                const std::string& worker_name, std::int64_t token);

struct NextRun {
  std::string study;
  std::int64_t memory = 0;
  std::int64_t alike = 0;  // the study's queued runs of that memory, counted up to a thousand
};
/// The run that lease_next would lease.
std::optional<NextRun> peek_next(Database& database, const Capacity& capacity);

/// Those of a study's next run, or else of one that is running.
std::optional<Record> settings_at_hand(Database& database, std::int64_t study);

bool lease_holds(Database& database, Lease lease);

/// Each returns false, and changes nothing, if the lease is void. A lease that has expired can still finish
/// its run until someone else leases it, and finishing twice stores once.
/// `places` are those of a run on a device, which count towards its study's pace as threads do.
bool finish_run(Database& database, Lease lease, const RunResult& result, int places = 0);
bool fail_run(Database& database, Lease lease, const std::string& reason);
/// Queues the run again.
bool release_run(Database& database, Lease lease);
/// Counts a lost worker against the run, which fails at `max_attempts` and is queued again before that.
bool expire_run(Database& database, Lease lease, int max_attempts);
/// Takes back what expire_run counted, and queues the run again if it had failed for that.
void forgive_attempt(Database& database, std::int64_t run);

/// Corrects the forecast of a running run that has already needed this much work.
void raise_work(Database& database, Lease lease, double work);

struct LeasedRun {
  Lease lease;
  std::string worker_id, worker;
};
std::vector<LeasedRun> leased_runs(Database& database);

/// A study's view of one of its running runs.
struct ActiveRun : LeasedRun {
  std::int64_t point = 0, realization = 0;
  double work = 0;
};
std::vector<ActiveRun> active_runs(Database& database, std::int64_t study);

/// Queued runs of one size.
struct SizeClass {
  std::int64_t memory = 0;
  std::int64_t work = 0;
  std::int64_t first_position = 0;
};
/// By rising memory, then work. Costs one index look-up for each class, however many runs there are.
std::vector<SizeClass> queued_sizes(Database& database, std::int64_t study);

}  // namespace firn::storage
