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
      recovery_(!rig.rings && loading.care.discounts_ringing ? rig.settling_length / wave_speed : 0),
      damage_(body) {
  if (loading.care.reserves) reserves_.emplace(body, rig, engine, rig.settling_length / wave_speed);
}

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
  LoadFilter::Reading load = filter_.read(rig_.load(report.reactions), drive, damage_.has_begun());
  has_fallen_ = has_fallen_ || last_.fallen;
  // From then on, only a load that lasts can be a new peak.
  const double lasting = recovery_.read(load.least, drive, has_fallen_).least;
  if (load.least > last_.peak_load) load.least = std::max(last_.peak_load, lasting);
  return record(drive, load, opening, report) ? &report : nullptr;
}

const StepReport* Recorder::step_at_rest(double drive) {
  const std::optional<double> opening = read_opening();
  const StepReport& report = engine_.step({.drive = drive});
  const double load = rig_.load(report.reactions);
  has_rested_ = true;
  intact_since_rest_ = report.broken.empty();
  return record(drive, {load, load}, opening, report) ? &report : nullptr;
}

const StepReport* Recorder::step_in_balance(double drive) {
  const StepReport& report = engine_.step({.drive = drive, .retention = 0, .drift = 0});
  const double load = rig_.load(report.reactions);
  return record(drive, {load, load}, read_opening(), report) ? &report : nullptr;
}

const StepReport* Recorder::pass(double drive, const Motion& motion) {
  // Over such a rise, any body is linear.
  constexpr double linear_rise = 1.06;
  const StepReport& report = engine_.step(motion);
  if (!std::isfinite(rig_.load(report.reactions))) fail_non_finite();
  if (!report.broken.empty() && std::exchange(intact_since_rest_, false) &&
      drive < linear_rise * last_.drive && drive < last_drive()) {
    // The state just before a break may be the peak. It is the last rest, scaled.
    const double scale = drive / last_.drive, load = scale * last_.load;
    std::optional<double> opening = curve_.last().opening;
    if (opening) *opening *= scale;
    return record(drive, {load, load}, opening, report) ? &report : nullptr;
  }
  if (!report.broken.empty() && !result_.first_damage_stress)
    result_.first_damage_stress = curve_.last().stress;
  record_damage(report);
  count_step();
  Reserves::State now = last_;
  now.step = result_.steps;
  now.drive = drive;
  if (!result_.broken && reserves_ && reserves_->is_cut_through(now)) declare_broken();
  if (reason_to_stop(drive) == TestResult::Stop::failure) return nullptr;
  return has_steps_left() ? &report : nullptr;
}

bool Recorder::record_rest() { return record(0, {0, 0}, read_opening(), {}); }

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

void Recorder::record_damage(const StepReport& report) {
  damage_.record(report);
  if (reserves_) reserves_->note(report.broken);
}

void Recorder::declare_broken() {
  result_.broken = true;
  take_work();
}

void Recorder::take_work() {
  if (body_.softens() && rig_.parts && curve_.last().stress > parted_share * curve_.peak().stress) return;
  result_.work_to_failure =
      curve_.area() * rig_.gauge_length * body_.lattice.spacing * (rig_.section / rig_.gross_section);
}

bool Recorder::record(double drive, LoadFilter::Reading load, std::optional<double> opening,
                      const StepReport& report) {
  const CurvePoint point{result_.steps, drive / rig_.gauge_length, body_.stress(load.least, rig_.section),
                         opening};
  if (!std::isfinite(point.stress)) fail_non_finite();
  if (!damage_.has_begun() && !report.has_damage()) {
    modulus_.add(point.strain, point.stress);
    if (opening) stress_over_opening_.add(*opening, point.stress);
  } else if (!result_.first_damage_stress) {
    result_.first_damage_stress = point.stress;
  }
  record_damage(report);
  if (curve_.add(point)) {
    last_.peak_load = load.least;
    result_.peak_at_rest = has_rested_;
    damage_.mark_peak();
    result_.broken = false;
    result_.work_to_failure.reset();
  }
  last_ = {.step = point.step,
           .drive = drive,
           .load = load.least,
           .peak_load = last_.peak_load,
           .fallen = damage_.has_begun() && rig_.has_fallen(body_.stress(load.most, rig_.section), curve_)};
  if (!result_.broken && (reserves_ ? reserves_->are_spent(last_) : last_.fallen)) declare_broken();
  if (result_.broken && !result_.work_to_failure) take_work();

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
  } else if (result_.work_to_failure) {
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
  if (!result_.broken && reserves_ && damage_.has_begun() && reserves_->are_spent_at_end(last_))
    declare_broken();
  // What is left of a slope in a body that carries nothing is its vibration.
  if (modulus_.value() > 0.0) result_.modulus = modulus_.value();
  result_.stress_over_opening = stress_over_opening_.value();
  result_.bonds = body_.bonds;
  result_.peak_damage = damage_.at_peak();
  result_.final_damage = damage_.now();
  if (result_.broken) result_.crack = damage_.fatal_crack(notches, rig_);
  result_.curve = curve_.thinned(stored_points);
  return std::move(result_);
}

}  // namespace firn::model
