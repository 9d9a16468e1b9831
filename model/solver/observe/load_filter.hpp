#pragma once

#include <algorithm>
#include <cmath>

namespace firn::model {

/// Tells the load that a cracking body carries from the waves that its cracks send to the load point. A wave
/// can lift the reaction by a sixth for a moment, which would pass for the strength, or halve it, which would
/// pass for failure. The filter averages load over drive, which damage can only lower, so a rising drive
/// causes no lag.
class LoadFilter {
 public:
  struct Reading {
    double least, most;  // of what the body carries
  };

  /// It forgets in about this many steps. With one or fewer it changes nothing.
  explicit LoadFilter(double steps) : weight_(1 / std::max(1.0, steps)) {}

  /// For a slender body, whose waves are far higher than its load. It forgets this many times more slowly,
  /// and lets the body stiffen no faster than the drive rises.
  void suit_slender_body(double slowing) {
    if (weight_ < 1) weight_ /= slowing;
    slender_ = true;
  }

  Reading read(double load, double drive, bool damaged) {
    if (weight_ == 1 || drive == 0) return {load, load};
    const double secant = load / drive;
    const double most = slender_ && drive_ > 0 ? secant_ * drive / drive_ : HUGE_VAL;
    secant_ = damaged ? std::min(most, secant_ + weight_ * (secant - secant_)) : secant;
    drive_ = drive;
    if (!damaged) return {load, load};
    // A wave may also pull at the load point, which a real one would simply leave.
    return {std::max(0.0, std::min(load, secant_ * drive)), std::max(load, secant_ * drive)};
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(weight_, secant_, drive_, slender_);
  }

 private:
  double weight_;
  double secant_ = 0, drive_ = 0;
  bool slender_ = false;
};

}  // namespace firn::model
