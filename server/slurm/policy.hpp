#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "server/slurm/cluster.hpp"
#include "server/slurm/settings.hpp"

namespace firn::server::slurm {

/// Decides when to submit and cancel jobs, when to back off and when to pause. It reads no clock and keeps
/// nothing on disk: a new one adopts the jobs that the cluster lists. Not thread-safe.
///
/// A failure is a refused submission, or a job that ends or is given up before its worker has connected, or
/// one that crashes or stays idle while runs wait. Pre-emption is none. Jobs that were submitted before the
/// last failure share it, and a job that takes a run clears the count.
class Policy {
 public:
  using Time = std::chrono::steady_clock::time_point;

  /// Jobs whose workers have been connected, and whether each had a run.
  using Workers = std::map<JobId, bool>;

  /// `workers` gives those since it was last called.
  Policy(Settings settings, Cluster& cluster, std::function<Workers()> workers);

  /// `runs` are those that wait and fit a job. With no runs and no jobs, only the first step asks the
  /// cluster.
  void step(Time now, std::int64_t runs);
  /// Ends a pause or a back-off.
  void resume();

  bool paused() const { return failures_ >= settings_.max_failures; }
  /// Such as "2 jobs running and 1 pending (Priority), of 10 at most".
  std::string summary() const;
  /// Whether it has jobs, and none of them is running.
  bool all_wait() const;
  std::set<JobId> suspended() const;
  /// Why it is not submitting as usual, or why a job may never start; empty if all is well.
  std::string trouble() const;

 private:
  struct Job {
    int round = 0;
    std::optional<Time> running_since;
    std::optional<std::string> pending_for = "";
    bool connected = false, worked = false;
    bool needed = true;    // runs have waited ever since it connected
    bool excused = false;  // its end is no failure
    bool suspended = false;
    bool inherited = false;  // from an earlier server, whose settings may have differed
  };

  void adopt(const std::vector<ListedJob>& listed);
  void note_workers();
  void follow(const std::vector<ListedJob>& listed, Time now, std::int64_t runs);
  void follow_live(const ListedJob& listed, Job& job, Time now);
  void judge(JobId id, const Job& job, const std::string& state, Time now);
  void scale(Time now, std::int64_t runs);
  void fail(int round, const std::string& reason, Time now);
  double backoff_seconds() const;

  const Settings settings_;
  Cluster& cluster_;
  const std::function<Workers()> workers_;
  std::map<JobId, Job> jobs_;
  bool listed_once_ = false;
  int round_ = 0;  // rises with each failure that counts
  int failures_ = 0;
  Time next_try_;
  std::string last_failure_, outage_;
};

}  // namespace firn::server::slurm
