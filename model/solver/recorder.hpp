#pragma once

#include "model/solver/tensile_test.hpp"

namespace firn::solver {

/// Takes the measurements of a tensile test and decides when it ends. Keeps references to its arguments.
class Recorder {
 public:
  Recorder(const Body& body, const Engine& engine, const Loading& loading, const TestOptions& options);

  /// Counts a step that is no point on the curve, such as an iteration of a static solve.
  void count_step();
  /// Records a step that started with the top grip at `top` cells. Returns whether the test goes on.
  bool record(double top, const StepReport& report);

  /// The top displacement, in cells, at which the test stops at the latest.
  double last_top() const;
  const Curve& curve() const { return curve_; }
  TestResult finish(const Notch& notch);

 private:
  std::optional<TestResult::Stop> reason_to_stop(double top) const;
  [[noreturn]] void fail_non_finite() const;

  const Body& body_;
  const Engine& engine_;
  const Loading& loading_;
  const TestOptions& options_;
  Curve curve_;
  DamageLedger damage_;
  TestResult result_;
  double stress_times_strain_ = 0;
  double strain_squared_ = 0;
};

}  // namespace firn::solver
