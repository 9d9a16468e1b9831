#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <future>
#include <thread>

#include "common/guarded.hpp"
#include "model/runs/run.hpp"
#include "worker/checkpoint.hpp"
#include "worker/gpu.hpp"
#include "worker/suspension.hpp"
#include "worker/work_client.hpp"

namespace firn::worker {

/// One leased run. The caller's thread computes it, and a thread of its own delivers it until the server has
/// the outcome. Other threads may look at it, and end it. The destructor waits for the delivery.
class Job {
 public:
  enum class Stage { waiting, computing, delivering, over };

  /// Calls `delivered` from its own thread, once it is over. `gpu` is null for a run on cores.
  Job(WorkClient& client, const Suspension& suspension, Gpu* gpu, v1::Assignment assignment,
      double checkpoint_seconds, std::function<void()> delivered);
  ~Job();

  /// Call these three in order. A run that its GPU has failed then waits again, for cores.
  void start();
  void compute();
  void hand_over();

  /// Stops computing. An outcome that is ready is still offered, since the server may yet take it.
  void abandon();
  /// The same, but it first saves its state if that is worth it. The tries at delivery end in a few seconds.
  void wind_up();

  const v1::Assignment& assignment() const { return assignment_; }
  Stage stage() const { return stage_; }
  bool is_on_device() const { return gpu_ != nullptr; }
  bool has_saved() const { return has_saved_; }
  v1::HeldRun held() const;

 private:
  struct Standing {
    std::chrono::steady_clock::time_point started;
    v1::RunProgress progress;
  };

  std::string name() const;
  /// Outlasts any absence of the server, which is not the run's failure.
  template <class Fetch>
  auto fetch_patiently(Fetch fetch);
  std::optional<Checkpoint> last_checkpoint();
  void save(double seconds, const model::StateWriter& write);
  model::RunResult attempt(std::optional<Checkpoint> checkpoint);
  v1::Outcome packed_outcome();
  void deliver(const v1::Outcome& outcome);

  WorkClient& client_;
  const Suspension& suspension_;
  std::atomic<Gpu*> gpu_;
  bool device_failed_ = false;  // in the last call of `compute`
  const v1::Assignment assignment_;
  const double checkpoint_seconds_;
  const std::function<void()> delivered_;
  std::atomic<Stage> stage_ = Stage::waiting;
  std::atomic<bool> abandoned_ = false;
  std::atomic<bool> winding_up_ = false, has_saved_ = false;
  Guarded<Standing> standing_;
  std::future<model::RunResult> outcome_;  // or its error; nothing if it was abandoned
  std::thread thread_;
};

}  // namespace firn::worker
