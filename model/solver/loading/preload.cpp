#include "model/solver/loading/preload.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "model/solver/observe/instruments.hpp"

namespace firn::model {
namespace {

class Preloader {
 public:
  Preloader(const Engine& engine, Recorder& recorder, const Rig& rig, double settling_steps)
      : recorder_(recorder),
        work_(weighted_probe(engine, rig, Hold::Kind::constant, &Hold::force)),
        period_(std::max(shortest_period, 4 * settling_steps)) {}

  bool run() {
    if (!settle(rough_rest)) return false;
    elastic_work_ = work_() / share_;
    // Scaling sends no waves. It slows down towards the end, where bonds may break.
    while (share_ < 1) {
      const double scale = std::min(1 / share_, 1 + least_rise / std::sqrt(share_));
      if (!step(period_, scale)) return false;
      share_ = scale == 1 / share_ ? 1 : share_ * scale;
    }
    return settle(fine_rest);
  }

 private:
  // Of the forces: so little that nothing breaks, and the least by which they rise in a step.
  static constexpr double first_share = 1e-3, least_rise = 0.01;
  // At rest, the displacement changes by under these shares in a period.
  static constexpr double rough_rest = 0.02, fine_rest = 1e-3;
  // A step takes this, over the period, from each velocity, which damps that vibration about critically.
  static constexpr double friction = 10, shortest_period = 100;
  static constexpr int most_periods = 20;
  // A damaged body has given way once it has moved this many times as far as an intact one would.
  static constexpr double collapse = 3;

  bool step(double period, double scale) {
    if (!recorder_.step_before_test({.retention = 1 - friction / period, .scale = scale, .preload = share_}))
      return false;
    if (elastic_work_ == 0 || !recorder_.has_damage() || work_() < collapse * elastic_work_) return true;
    recorder_.fail_before_test();
    return false;
  }

  // A slower vibration than expected is overdamped, so it cannot overshoot. It is given ever longer periods.
  bool settle(double tolerance) {
    double period = period_;
    for (int periods = 0; periods < most_periods; ++periods, period *= 1.4) {
      const double before = work_();
      for (int steps = 0; steps < period; ++steps) {
        if (!step(period, 1)) return false;
      }
      if (std::abs(work_() - before) <= tolerance * std::abs(before)) return true;
    }
    throw std::runtime_error(
        "the sample finds no rest under its constant load; hold it more firmly, or lower that load");
  }

  Recorder& recorder_;
  std::function<double()> work_;  // of the whole forces on the displacements so far, times two
  double period_;                 // in steps
  double share_ = first_share, elastic_work_ = 0;
};

// What is left of the vibration would be magnified as the drive scales the displacements.
bool balance_exactly(Engine& engine, Recorder& recorder) {
  // Usually only rounding is left well before this.
  constexpr int most_evaluations = 100;
  int evaluations = 0;
  require_sound(engine.statics()->solve(
      0, [](double) { return 0.0; },
      [&](double) { return ++evaluations <= most_evaluations && recorder.count_iteration(); }));
  engine.set_origin();
  return recorder.has_steps_left();
}

}  // namespace

bool preload(Engine& engine, Recorder& recorder, const Rig& rig, double settling_steps, bool exact) {
  if (!Preloader(engine, recorder, rig, settling_steps).run()) return false;
  engine.set_origin();
  return !exact || balance_exactly(engine, recorder);
}

}  // namespace firn::model
