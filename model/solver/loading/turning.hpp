#pragma once

#include <stdexcept>

#include "model/solver/engine/engine.hpp"

namespace firn::model {

/// A body has turned so far before its peak that linear bonds cannot be trusted.
struct Turned : std::runtime_error {
  Turned() : std::runtime_error("the sample turns too far for linear bonds") {}
};

/// What the result `method` says of a test that was then repeated with exact bonds.
inline constexpr const char* after_turning = "; after it turned too far for linear bonds";

/// Watches a body with linear bonds, by the energy that exact ones would have at the same displacements. That
/// is measured once, since a crack's own bonds would swamp it later, and scaled to the drive at the peak.
class TurnWatch {
 public:
  /// Call after each step, with its load and drive. Throws Turned.
  void follow(const Solid& body, const Engine& engine, double drive, double load, bool is_damaged);
  /// Call after the last one. Throws Turned.
  void finish(const Solid& body, const Engine& engine);

  template <class Archive>
  void serialize(Archive& archive) {
    archive(most_load_, drive_at_peak_, drive_, measured_at_, with_the_stress_, by_itself_);
  }

 private:
  void measure(const Solid& body, const Engine& engine);
  void check() const;

  double most_load_ = 0, drive_at_peak_ = 0, drive_ = 0;
  // The drive, or zero until then, and the shares of the energy that grow with it and with its square.
  double measured_at_ = 0, with_the_stress_ = 0, by_itself_ = 0;
};

}  // namespace firn::model
