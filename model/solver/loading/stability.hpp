#pragma once

#include <functional>
#include <stdexcept>

#include "model/solver/engine/engine.hpp"

namespace firn::model {

/// Leapfrog steps are stable while every eigenvalue of mobility × stiffness is under this.
inline constexpr double stability_limit = 4;

/// Raises the mobility of an unloaded body until its largest eigenvalue is `share` of the limit, less what
/// stretching may add. Returns the factor, which is that on the square of the time step. It is 1 at least.
double hasten(Engine& engine, const Body& body, double share);

/// The steps of a hastened body have made energy of their own, so nothing that followed can be trusted.
struct Unstable : std::runtime_error {
  Unstable() : std::runtime_error("the time step is unstable") {}
};

/// Watches the energy of a hastened body. An unstable vibration grows until it breaks bonds, which may end it
/// and leave a plausible test. Keeps references to its arguments.
class StabilityWatch {
 public:
  StabilityWatch(Engine& engine, const Body& body, const Rig& rig);

  /// Call after each step, with the drive at which it started. Throws Unstable.
  void follow(double drive, const StepReport& report);
  /// Call after the last one. Throws Unstable.
  void finish();

 private:
  void check_energy() const;
  void check_vibration();

  Engine& engine_;
  const Rig& rig_;
  std::function<double()> constant_work_;
  double force_unit_;  // of the rig's forces
  double mass_;
  std::int64_t steps_ = 0;
  bool damaged_ = false;
  double last_drive_ = 0;
  double most_load_ = 0, most_drive_ = 0, most_rise_ = 0, most_constant_work_ = 0;
};

}  // namespace firn::model
