#pragma once

#include <iosfwd>

#include "model/solver/engine/opencl/device.hpp"
#include "model/solver/loading/method.hpp"
#include "model/solver/loading/stability.hpp"
#include "model/solver/loading/turning.hpp"

namespace firn::model {

/// Rises whenever a change can alter a result that was right, so that runs of different versions are never
/// mixed.
inline constexpr int numerical_version = 1;

/// Rises with any release that changes what a run saves of its state.
inline constexpr int state_format = 1;

/// A test under way. Valid only during the observer's call.
struct Progress {
  std::int64_t steps;
  const Curve& curve;
  const DamageLedger& damage;
  const Engine& engine;
  /// Works out the field of the state at hand.
  std::function<StressField()> stress;
};

/// Writes all that a test has to remember. Valid only during the call that it is given to.
using StateWriter = std::function<void(std::ostream& stream)>;

/// What a StateWriter wrote cannot be read.
struct UnreadableState : std::runtime_error {
  using std::runtime_error::runtime_error;
};

struct TestOptions {
  Precision precision = Precision::single_precision;
  int threads = 1;
  /// Called after every step; a test that falls back counts them anew. Throwing from it abandons the test.
  std::function<void(const Progress&)> observer;
  /// Fast stepping raises the body's largest eigenvalue to this share of the limit of stability.
  double share_of_limit = 0.9;
  Device* device = nullptr;  // or else the processor computes it
  bool records_events = false;
  /// Called wherever the test could be taken up again. Throwing from it abandons the test.
  std::function<void(const StateWriter& write)> between_moves;
  /// Has what such a writer wrote in the same test, from which this one goes on to the same bits.
  std::istream* resumed = nullptr;
};

/// All that a test has to remember from one step to the next, besides its engine's BodyState.
struct RunState {
  Method method;
  std::string fall_backs;
  LastStep last;
  Recorder recorder;
  StabilityWatch watch;
  TurnWatch turns;
  bool is_on_excursion = false;

  /// What was measured at the stop, while the test goes on unseen; see Loading::looks_past_stop.
  struct Stopped {
    Recorder recorder;
    TestResult result;
  };
  std::optional<Stopped> stopped;
};

/// A test, step by step. Keeps references to its arguments.
class TestRun {
 public:
  TestRun(const Sample& sample, const Solid& body, const Rig& rig, const Loading& loading,
          const TestOptions& options);

  /// Makes one move. Returns whether the test goes on. Throws Unstable, Turned, and what run_test throws.
  bool advance();
  /// Makes the moves that are left, and calls `between_moves` after each.
  TestResult run_to_end(const std::function<void()>& between_moves);

  void save(std::ostream& stream) const;
  /// For a run that has made no move. Throws UnreadableState.
  void load(std::istream& stream);

 private:
  Bench bench_for(const LastStep& last, std::string& fall_backs);
  std::vector<Motion> foresee(std::size_t most);
  void require_finite(bool finite) const;
  TestResult result_of(Recorder& recorder) const;
  void look_past_stop(const std::function<void()>& between_moves);
  void show(std::int64_t steps, const Recorder& recorder) const;

  const Sample& sample_;
  const Solid& body_;
  const Rig& rig_;
  const Loading& loading_;
  int threads_;
  const Plan plan_;
  Inertia inertia_;  // whose mobilities the engine has
  std::unique_ptr<Engine> engine_;
  Instruments instruments_;
  double wave_speed_ = 0;
  std::function<void(const Progress&)> observer_;
  std::function<void()> show_;
  std::unique_ptr<RunState> state_;
};

/// Loads a sample in a rig. Thread-safe. Throws std::invalid_argument for a sample or loading that makes no
/// sense, std::runtime_error if the solution stops being finite, and DeviceFailure.
TestResult run_test(const Sample& sample, const Rig& rig, const Loading& loading,
                    const TestOptions& options = {});

}  // namespace firn::model
