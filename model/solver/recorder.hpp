#pragma once

#include "model/solver/experiment.hpp"
#include "model/solver/load_filter.hpp"
#include "model/solver/reserves.hpp"

namespace firn::model {

/// Steps the engine, takes a test's measurements and decides when it ends. Keeps references to its arguments.
class Recorder {
 public:
  /// `wave_speed` is in cells a step.
  Recorder(const Body& body, const Rig& rig, Engine& engine, double wave_speed, const Loading& loading,
           const TestOptions& options);

  /// Makes a step that starts at `drive` cells, and records it. Returns its report, or null if the test ends.
  const StepReport* step(double drive, const Motion& motion);
  /// The same for a body that is at rest, and stays there.
  const StepReport* step_at_rest(double drive);
  /// The same for one in static balance, in which no node moves.
  const StepReport* step_in_balance(double drive);

  /// Makes a step between two states of rest. Its damage counts, but it is no point of the curve.
  const StepReport* pass(double drive, const Motion& motion);

  /// Records the unloaded body. Returns whether the test goes on.
  bool record_rest();
  /// Counts a step that is no point on the curve, such as an iteration of a static solve, unless the steps
  /// have run out. Returns whether it did.
  bool count_iteration();
  /// If not, the test has ended.
  bool has_steps_left();

  /// The drive, in cells, at which the test stops at the latest.
  double last_drive() const;
  /// In the rig's units.
  double peak_load() const { return last_.peak_load; }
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

  bool record(double drive, LoadFilter::Reading load, std::optional<double> opening,
              const StepReport& report);
  void record_damage(const StepReport& report);
  void declare_broken();
  void take_work();
  std::optional<double> read_opening() const;
  void count_step();
  std::optional<TestResult::Stop> reason_to_stop(double drive) const;
  [[noreturn]] void fail_non_finite() const;

  const Body& body_;
  const Rig& rig_;
  Engine& engine_;
  const Loading& loading_;
  const TestOptions& options_;
  LoadFilter filter_;
  LoadFilter recovery_;  // for a body that rings only once its load has fallen
  Curve curve_;
  DamageLedger damage_;
  std::optional<Reserves> reserves_;
  Reserves::State last_;
  bool has_fallen_ = false, has_rested_ = false, intact_since_rest_ = false;
  TestResult result_;
  Slope modulus_, stress_over_opening_;
};

}  // namespace firn::model
