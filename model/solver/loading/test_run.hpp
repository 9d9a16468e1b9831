#pragma once

#include "model/solver/engine/opencl/device.hpp"
#include "model/solver/loading/method.hpp"
#include "model/solver/loading/stability.hpp"

namespace firn::model {

/// Rises whenever a change can alter a result that was right, so that runs of different versions are never
/// mixed.
inline constexpr int numerical_version = 1;

/// A test under way. Valid only during the observer's call.
struct Progress {
  std::int64_t steps;
  const Curve& curve;
  const DamageLedger& damage;
  const Engine& engine;
  /// Works out the field of the state at hand.
  std::function<StressField()> stress;
};

struct TestOptions {
  Precision precision = Precision::single_precision;
  int threads = 1;
  /// Called after every step; a test that falls back counts them anew. Throwing from it abandons the test.
  std::function<void(const Progress&)> observer;
  /// Fast stepping raises the body's largest eigenvalue to this share of the limit of stability.
  double share_of_limit = 0.9;
  Device* device = nullptr;  // or else the processor computes it
};

/// All that a test has to remember from one step to the next.
struct RunState {
  BodyState body;
  Method method;
  std::string fall_backs;
  LastStep last;
  Recorder recorder;
  StabilityWatch watch;
};

/// A test, step by step. Keeps references to its arguments, and so do its states.
class TestRun {
 public:
  TestRun(const Sample& sample, const Solid& body, const Rig& rig, const Loading& loading,
          const TestOptions& options);

  /// Makes one move. Returns whether the test goes on. Throws Unstable, and what run_test throws.
  bool advance();
  TestResult finish();

  RunState state() const;
  /// Goes on from a state of a run of the same test, to the same bits.
  void restore(RunState state);

 private:
  Bench bench_for(const LastStep& last, std::string& fall_backs);
  std::vector<Motion> foresee(std::size_t most);
  void require_finite(bool finite) const;
  void look_past_stop(const Recorder& at_stop, TestResult& result);
  void show(std::int64_t steps, const Recorder& recorder) const;

  const Sample& sample_;
  const Solid& body_;
  const Rig& rig_;
  const Loading& loading_;
  const Plan plan_;
  Inertia inertia_;  // whose mobilities the engine has
  std::unique_ptr<Engine> engine_;
  Instruments instruments_;
  double wave_speed_ = 0;
  std::function<void(const Progress&)> observer_;
  std::function<void()> show_;
  std::unique_ptr<RunState> state_;  // but for the body's, which the engine has
};

/// Loads a sample in a rig. Thread-safe. Throws std::invalid_argument for a sample or loading that makes no
/// sense, std::runtime_error if the solution stops being finite, and DeviceFailure.
TestResult run_test(const Sample& sample, const Rig& rig, const Loading& loading,
                    const TestOptions& options = {});

}  // namespace firn::model
