#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <thread>

#include "common/guarded.hpp"
#include "worker/suspension.hpp"
#include "worker/work_client.hpp"

namespace firn::worker {

/// One leased run, on a thread of its own: it computes, then delivers until the server has the outcome.
/// Thread-safe. The destructor waits for the thread.
class Job {
 public:
  enum class Stage { waiting, computing, delivering, over };

  /// Calls `changed` from its thread after each new stage.
  Job(WorkClient& client, const Suspension& suspension, v1::Assignment assignment,
      std::function<void(Stage)> changed);
  ~Job();

  void start();
  /// Stops computing. An outcome that is ready is still offered, since the server may yet take it.
  void abandon();
  /// Also limits the tries at delivery to a few seconds more.
  void wind_up();

  const v1::Assignment& assignment() const { return assignment_; }
  Stage stage() const { return stage_; }
  v1::HeldRun held() const;

 private:
  struct Standing {
    std::chrono::steady_clock::time_point started;
    v1::RunProgress progress;
  };

  void run();
  v1::Outcome attempt();
  void deliver(const v1::Outcome& outcome);
  void enter(Stage stage);

  WorkClient& client_;
  const Suspension& suspension_;
  const v1::Assignment assignment_;
  const std::function<void(Stage)> changed_;
  std::atomic<Stage> stage_ = Stage::waiting;
  std::atomic<bool> abandoned_ = false;
  std::atomic<bool> winding_up_ = false;
  Guarded<Standing> standing_;
  std::thread thread_;
};

}  // namespace firn::worker
