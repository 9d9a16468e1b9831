#pragma once

#include <condition_variable>
#include <future>
#include <list>
#include <mutex>

#include "worker/job.hpp"

namespace firn::worker {

/// The lease loop: keeps its cores and its GPU full, and reports on its runs from a second thread.
class Worker {
 public:
  struct Options {
    v1::Worker identity;
    double idle_seconds = 0;        // leave after so long with no run; 0 for never
    double time_limit = 0;          // leave after so long in all; 0 for never
    double checkpoint_seconds = 0;  // between the saves of a run, at least
    Gpu* gpu = nullptr;
  };

  Worker(const rpc::Endpoint& endpoint, Options options);

  /// Works until a stop signal or a limit, then hands back its runs. It outlasts any absence of the server;
  /// a refusal throws std::invalid_argument.
  void run();

 private:
  using Clock = std::chrono::steady_clock;

  void take_runs();
  Job* start_next_job();
  void compute_from(Job* job);
  std::optional<v1::AcquireRequest> tend_jobs();
  void report();
  bool suspending() const { return Clock::now() < suspending_until_; }
  v1::Worker identity() const;
  bool time_to_leave();
  /// Logs the first of a series of failures, keeps a refusal for `run`, and returns whether `call` worked.
  bool try_call(const std::function<void()>& call);

  const Options options_;
  const Suspension suspension_;
  const Clock::time_point started_ = suspension_.now();
  WorkClient client_;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::list<Job> jobs_;
  Clock::time_point last_busy_ = started_;
  std::exception_ptr refusal_;
  Clock::time_point last_complaint_;
  Clock::time_point suspending_until_;
  bool runs_are_brief_ = false;  // the server's last answer had some to hold ahead
  std::uint64_t jobs_computed_ = 0;
  bool stopping_ = false, has_stopped_ = false;
  bool resumed_ = false;  // and the server has yet to hear of it; for the reporting thread alone
  std::list<std::future<void>> computers_;  // last, so that these threads end before what they use
};

}  // namespace firn::worker
