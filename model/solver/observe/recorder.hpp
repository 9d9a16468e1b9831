#pragma once

#include "model/solver/loading/test_run.hpp"
#include "model/solver/observe/stiffness_loss.hpp"
#include "model/solver/observe/instruments.hpp"
#include "model/solver/observe/load_filter.hpp"
#include "model/solver/observe/residual_strength.hpp"
#include "model/solver/loading/stability.hpp"

namespace firn::model {

/// Steps the engine, takes a test's measurements and decides when it ends. Keeps references to its arguments.
class Recorder {
 public:
  /// `wave_speed` is in cells a step.
  Recorder(const Body& body, const Rig& rig, Engine& engine, double wave_speed, const Loading& loading,
           const TestOptions& options);

  /// From now on, steps and `finish` throw Unstable for a body that is.
  void watch_stability() { watch_.emplace(engine_, body_, rig_); }

  /// Makes a step of the preload. Its damage counts. Returns whether the test goes on.
  bool step_before_test(const Motion& motion);
  /// Ends the test, because the preload has broken the body.
  void fail_before_test();
  /// Call before the drive sets off. `time_step` is in seconds.
  void start_clock(double time_step);

  /// Makes a step that starts at `drive` cells, and records it. Returns its report, or null if the test ends.
  const StepReport* step(double drive, const Motion& motion);
  /// The same for a body that is at rest, and stays there.
  const StepReport* step_at_rest(double drive);
  /// The same for one in static balance, in which no node moves.
  const StepReport* step_in_balance(double drive);

  /// Makes a step between two states of rest. Its damage counts, but it is no point of the curve.
  const StepReport* pass(double drive, const Motion& motion);

  /// Records the body before the drive sets off. Returns whether the test goes on.
  bool record_rest();
  /// Counts a step that is no point on the curve, such as an iteration of a static solve, unless the steps
  /// have run out. Returns whether it did.
  bool count_iteration();
  /// If not, the test has ended.
  bool has_steps_left();

  /// The drive, in cells, at which the test stops at the latest.
  double last_drive() const;
  double wave_speed() const { return wave_speed_; }
  /// In the rig's units.
  double peak_load() const { return last_.peak_load; }
  /// That with the drive at zero, which only constant forces cause.
  double rest_load() const { return rest_load_; }
  bool has_damage() const { return damage_.has_begun(); }
  /// By the rig's rule, at the last point.
  bool load_has_fallen() const { return last_.fallen; }

  TestResult finish(const std::vector<Cut>& notches);

 private:
  /// The least-squares slope of a line through the origin.
  class Slope {
   public:
    void add(double x, double y) {
      products_ += y * x;
      squares_ += x * x;
    }
    std::optional<double> value() const {
      return squares_ > 0 ? std::optional(products_ / squares_) : std::nullopt;
    }

   private:
    double products_ = 0, squares_ = 0;
  };

  const StepReport& advance(double drive, const Motion& motion);
  bool record(double drive, LoadFilter::Reading load, const Readings& readings, const StepReport& report);
  void take_slopes(const CurvePoint& point, double work, const StepReport& report);

  /// A pressed body with a third of its nodes in cracks has no reserves that would mean anything.
  bool is_rubble() const;
  bool has_come_apart(double drive, double load);
  std::optional<double> time() const;
  void record_damage(const StepReport& report);
  void declare_broken();
  void take_work();
  void count_step();
  std::optional<TestResult::Stop> reason_to_stop(double drive) const;
  [[noreturn]] void fail_non_finite() const;

  const Body& body_;
  const Rig& rig_;
  Engine& engine_;
  const Loading& loading_;
  const TestOptions& options_;
  double wave_speed_;
  std::optional<StabilityWatch> watch_;
  Instruments instruments_;
  LoadFilter filter_;
  LoadFilter recovery_;  // for a body that rings only once its load has fallen
  Curve curve_;
  DamageLedger damage_;
  GivingWay giving_way_;
  std::int64_t solid_nodes_;
  std::optional<Reserves> reserves_;
  Reserves::State last_;
  bool has_fallen_ = false, has_rested_ = false, intact_since_rest_ = false;
  double rest_load_ = 0;
  double least_failing_drive_ = 0;  // under this, a preloaded body's load is mostly what the preload left

  double time_step_ = 0;
  std::int64_t first_step_ = 0;
  TestResult result_;
  Slope modulus_, stress_over_opening_;
};

}  // namespace firn::model
