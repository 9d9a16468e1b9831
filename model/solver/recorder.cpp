#include "model/solver/recorder.hpp"

#include <cmath>
#include <stdexcept>
#include <string>

namespace firn::model {

Recorder::Recorder(const Body& body, const Rig& rig, Engine& engine, double wave_speed,
                   const Loading& loading, const TestOptions& options)
    : body_(body),
      rig_(rig),
      engine_(engine),
      loading_(loading),
      options_(options),
      filter_(rig.rings ? rig.settling_length / wave_speed : 0),
      damage_(body) {}

std::optional<double> Recorder::read_opening() const {
  const std::optional<Gauge>& gauge = rig_.opening;
  // A pore does not follow the material around it.
  if (!gauge || body_.family_size[gauge->from] == 0 || body_.family_size[gauge->to] == 0) return std::nullopt;
  return (engine_.displacement(gauge->to, gauge->axis) - engine_.displacement(gauge->from, gauge->axis)) *
         body_.lattice.spacing;
}

const StepReport* Recorder::step(double drive, const Motion& motion) {
  const std::optional<double> opening = read_opening();
  const StepReport& report = engine_.step(motion);
  return record(drive, rig_.load(report.reactions), opening, report.broken) ? &report : nullptr;
}

bool Recorder::record_rest() { return record(0, 0, read_opening(), {}); }

bool Recorder::has_steps_left() {
  if (result_.steps < loading_.max_steps) return true;
  result_.stop = TestResult::Stop::step_limit;
  return false;
}

bool Recorder::count_iteration() {
  if (!has_steps_left()) return false;
  count_step();
  return true;
}

void Recorder::count_step() {
  ++result_.steps;
  if (options_.observer) options_.observer({result_.steps, curve_, damage_, engine_});
}

bool Recorder::record(double drive, double load, std::optional<double> opening,
                      const std::vector<BrokenBond>& broken) {
  const LoadFilter::Reading carried = filter_.read(load, drive, damage_.broken_bonds() > 0);
  const CurvePoint point{result_.steps, drive / rig_.gauge_length, body_.stress(carried.least, rig_.section),
                         opening};
  if (!std::isfinite(point.stress)) fail_non_finite();
  if (damage_.broken_bonds() == 0 && broken.empty()) {
    modulus_.add(point.strain, point.stress);
    if (opening) stress_over_opening_.add(*opening, point.stress);
  } else if (!result_.first_damage_stress) {
    result_.first_damage_stress = point.stress;
  }
  damage_.record(broken);
  if (curve_.add(point)) {
    damage_.mark_peak();
    result_.broken = false;
    result_.work_to_failure.reset();
  }
  if (!result_.broken && damage_.broken_bonds() > 0 &&
      rig_.has_failed(body_.stress(carried.most, rig_.section), curve_)) {
    result_.broken = true;
    result_.work_to_failure =
        curve_.area() * rig_.gauge_length * body_.lattice.spacing * (rig_.section / rig_.gross_section);
  }
  count_step();
  if (const auto stop = reason_to_stop(drive)) {
    result_.stop = *stop;
    return false;
  }
  return has_steps_left();
}

double Recorder::last_drive() const {
  const double limit = loading_.max_strain * rig_.gauge_length;
  return loading_.stop_displacement > 0 ? std::min(limit, loading_.stop_displacement / body_.lattice.spacing)
                                        : limit;
}

std::optional<TestResult::Stop> Recorder::reason_to_stop(double drive) const {
  using Stop = TestResult::Stop;
  if (loading_.stop_displacement > 0) {
    if (drive >= loading_.stop_displacement / body_.lattice.spacing) return Stop::displacement;
  } else if (result_.broken) {
    return Stop::failure;
  }
  if (drive >= last_drive()) return Stop::strain_limit;
  return std::nullopt;
}

void Recorder::fail_non_finite() const {
  throw std::runtime_error(
      "the solution became non-finite by step " + std::to_string(result_.steps) +
      "; reduce the contrast in the material or the velocity, or use precision = \"double\"");
}

TestResult Recorder::finish(const std::vector<Cut>& notches) {
  constexpr std::size_t stored_points = 500;
  if (!engine_.finite()) fail_non_finite();
  result_.peak = curve_.peak();
  result_.modulus = modulus_.value();
  result_.stress_over_opening = stress_over_opening_.value();
  result_.bonds = body_.bonds;
  result_.peak_damage = damage_.at_peak();
  result_.final_damage = damage_.now();
  if (result_.broken) result_.crack = damage_.fatal_crack(notches, rig_);
  result_.curve = curve_.thinned(stored_points);
  return std::move(result_);
}

}  // namespace firn::model
