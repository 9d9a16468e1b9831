#pragma once

#include <stdexcept>

#include "model/solver/observe/instruments.hpp"

namespace firn::model {

/// Leapfrog steps are stable while every eigenvalue of mobility × stiffness is under this.
inline constexpr double stability_limit = 4;

/// Raises the mobility of an unloaded body until its largest eigenvalue is `share` of the limit, less what
/// stretching may add. Returns the factor, which is that on the square of the time step. It is 1 at least.
double lengthen_steps(Engine& engine, const Solid& body, double share);

/// Long steps have made energy of their own, so nothing that followed can be trusted.
struct Unstable : std::runtime_error {
  Unstable() : std::runtime_error("the time step is unstable") {}
};

/// Watches the energy of a body that takes long steps. An unstable vibration grows until it breaks bonds,
/// which may end it and leave a plausible test. Keeps references to its arguments.
class StabilityWatch {
 public:
  /// `mass` is the sum of the inverse mobilities.
  StabilityWatch(const Solid& body, const Rig& rig, double mass) : body_(body), rig_(rig), mass_(mass) {}

  /// Call after each step, with the drive at which it started. Throws Unstable.
  void follow(Engine& engine, const Instruments& instruments, double drive, const StepReport& report);
  /// Call after the last one. Throws Unstable.
  void check_vibration(Engine& engine) const;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(steps_, damaged_, last_drive_, most_load_, most_drive_, most_rise_, most_constant_work_);
  }

 private:
  void check_energy(const Engine& engine) const;

  const Solid& body_;
  const Rig& rig_;
  double mass_;
  std::int64_t steps_ = 0;
  bool damaged_ = false;
  double last_drive_ = 0;
  double most_load_ = 0, most_drive_ = 0, most_rise_ = 0, most_constant_work_ = 0;
};

}  // namespace firn::model
