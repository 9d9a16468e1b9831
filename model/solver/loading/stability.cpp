#include "model/solver/loading/stability.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/solver/linear/lanczos.hpp"

namespace firn::model {

double lengthen_steps(Engine& engine, const Solid& body, double share) {
  // Taut bonds resist sideways too, and turn towards the load. Both raise the eigenvalue, by under this share
  // for each unit of stretch.
  constexpr double stiffening = 4;
  // A strong spot is never stretched much more than the material around it.
  constexpr double most_over_mean = 4;
  const double stretch = std::min(body.largest_stretch(), most_over_mean * body.critical_stretch.mean);
  const double factor = share * stability_limit / (1 + stiffening * stretch) / largest_eigenvalue(engine);
  if (!(factor > 1 && std::isfinite(factor))) return 1;
  engine.scale_mobility(factor);
  return factor;
}

void StabilityWatch::follow(Engine& engine, const Instruments& instruments, double drive,
                            const StepReport& report) {
  // These cost about 0.1 and 8 steps.
  constexpr std::int64_t steps_between_energies = 16, steps_between_vibrations = 512;
  const double load = std::abs(rig_.load(report.reactions));
  most_load_ = std::max(most_load_, load);
  most_drive_ = std::max(most_drive_, std::abs(drive));
  // A head start is no rise.
  if (steps_ > 0) most_rise_ = std::max(most_rise_, std::abs(drive - last_drive_));
  last_drive_ = drive;
  if (++steps_ % steps_between_energies == 0) {
    most_constant_work_ =
        std::max(most_constant_work_, std::abs(instruments.constant_work()) / body_.stress(1, 1));
    check_energy(engine);
  }
  // If a vibration did the first damage, it now has nearly all of the acceleration.
  constexpr std::int64_t steps_to_grow = 16;
  const bool first_damage = steps_ > steps_to_grow && report.has_damage() && !std::exchange(damaged_, true);
  if (first_damage || steps_ % steps_between_vibrations == 0) check_vibration(engine);
}

void StabilityWatch::check_energy(const Engine& engine) const {
  // The load does not count what sets the fixtures' own nodes in motion.
  const double supplied = most_load_ * most_drive_ + most_constant_work_ + mass_ * most_rise_ * most_rise_;
  // Velocities at half steps overstate a fast vibration.
  constexpr double overstatement = 2;
  if (supplied > 0 && !(engine.kinetic_energy() <= overstatement * supplied)) throw Unstable();
}

void StabilityWatch::check_vibration(Engine& engine) const {
  // Under the limit, since the bonds that a vibration has broken have slowed it.
  constexpr double alarm = 0.94;
  if (eigenvalue_of_vibration(engine, body_) > alarm * stability_limit) throw Unstable();
}

}  // namespace firn::model
