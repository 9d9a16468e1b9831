#include "model/solver/observe/recorder.hpp"

#include <cmath>
#include <stdexcept>
#include <string>

#include "model/solver/observe/sliding.hpp"

namespace firn::model {
namespace {

// The filter takes the load to be in proportion to the drive.
bool is_filtered(const Rig& rig) { return rig.rings && !rig.has(Hold::Kind::constant); }

}  // namespace

Recorder::Recorder(const Body& body, const Rig& rig, Engine& engine, double wave_speed,
                   const Loading& loading, const TestOptions& options)
    : body_(body),
      rig_(rig),
      engine_(engine),
      loading_(loading),
      options_(options),
      wave_speed_(wave_speed),
      instruments_(engine, rig, body.lattice.spacing),
      filter_(is_filtered(rig) ? rig.settling_length / wave_speed : 0),
      recovery_(!is_filtered(rig) && loading.care.discounts_ringing ? rig.settling_length / wave_speed : 0),
      damage_(body),
      giving_way_(body, rig),
      solid_nodes_(std::ssize(body.family_size) - std::ranges::count(body.family_size, 0)) {
  if (loading.care.reserves) reserves_.emplace(body, rig, engine, rig.settling_length / wave_speed);
}

const StepReport& Recorder::advance(double drive, const Motion& motion) {
  const StepReport& report = engine_.step(motion);
  if (watch_) watch_->follow(drive, report);
  return report;
}

bool Recorder::step_before_test(const Motion& motion) {
  const StepReport& report = advance(0, motion);
  if (!std::isfinite(rig_.load(report.reactions))) fail_non_finite();
  record_damage(report);
  result_.damaged_by_preload = damage_.has_begun();
  count_step();
  return has_steps_left();
}

void Recorder::fail_before_test() {
  result_.stop = TestResult::Stop::preload;
  result_.broken = true;
  result_.has_peak = false;
}

void Recorder::start_clock(double time_step) {
  constexpr double share_of_damaging = 0.1;
  time_step_ = time_step;
  first_step_ = result_.steps;
  if (!rig_.has(Hold::Kind::constant)) return;
  rest_load_ = rig_.load(engine_.reactions());
  least_failing_drive_ = share_of_damaging * body_.damaging_stretch() * rig_.gauge_length;
}

std::optional<double> Recorder::time() const {
  if (loading_.duration == 0) return std::nullopt;
  return static_cast<double>(result_.steps - first_step_) * time_step_;
}

const StepReport* Recorder::step(double drive, const Motion& motion) {
  const Readings readings = instruments_.read();
  const StepReport& report = advance(drive, motion);
  LoadFilter::Reading load = filter_.read(rig_.load(report.reactions), drive, damage_.has_begun());
  has_fallen_ = has_fallen_ || last_.fallen;
  // From then on, only a load that lasts can be a new peak.
  const double lasting = recovery_.read(load.least, drive, has_fallen_).least;
  if (load.least > last_.peak_load) load.least = std::max(last_.peak_load, lasting);
  return record(drive, load, readings, report) ? &report : nullptr;
}

const StepReport* Recorder::step_at_rest(double drive) {
  const Readings readings = instruments_.read();
  const StepReport& report = advance(drive, {.drive = drive});
  const double load = rig_.load(report.reactions);
  has_rested_ = true;
  intact_since_rest_ = report.broken.empty();
  return record(drive, {load, load}, readings, report) ? &report : nullptr;
}

const StepReport* Recorder::step_in_balance(double drive) {
  const StepReport& report = advance(drive, {.drive = drive, .retention = 0, .drift = 0});
  const double load = rig_.load(report.reactions);
  return record(drive, {load, load}, instruments_.read(), report) ? &report : nullptr;
}

const StepReport* Recorder::pass(double drive, const Motion& motion) {
  // Over such a rise, any body is linear.
  constexpr double linear_rise = 1.06;
  const StepReport& report = advance(drive, motion);
  if (!std::isfinite(rig_.load(report.reactions))) fail_non_finite();
  if (!report.broken.empty() && std::exchange(intact_since_rest_, false) &&
      drive < linear_rise * last_.drive && drive < last_drive()) {
    // The state just before a break may be the peak. It is the last rest, scaled.
    const double scale = drive / last_.drive, load = rest_load_ + scale * (last_.load - rest_load_);
    Readings readings = curve_.last().readings;
    if (readings.opening) *readings.opening *= scale;
    for (std::optional<double>& gauge : readings.gauges) {
      if (gauge) *gauge *= scale;
    }
    return record(drive, {load, load}, readings, report) ? &report : nullptr;
  }
  if (const double load = rig_.load(report.reactions); has_come_apart(drive, load)) {
    declare_broken();
    return record(drive, {load, load}, instruments_.read(), report) ? &report : nullptr;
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

bool Recorder::is_rubble() const { return rig_.presses && 3 * damage_.cracked_nodes() > solid_nodes_; }

bool Recorder::has_come_apart(double drive, double load) {
  if (!rig_.presses || result_.broken || !damage_.has_begun() || load >= last_.peak_load / 2) return false;
  return is_rubble() ||
         (reserves_ && reserves_->are_spent_in_motion({result_.steps, drive, load, last_.peak_load, true}));
}

bool Recorder::record_rest() { return record(0, {rest_load_, rest_load_}, instruments_.read(), {}); }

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
  if (rig_.presses) curve_.fix_peak();
  take_work();
}

void Recorder::take_work() {
  if (body_.softens() && rig_.parts && curve_.last().stress > parted_share * curve_.peak().stress) return;
  result_.work_to_failure =
      curve_.area() * rig_.gauge_length * body_.lattice.spacing * (rig_.section / rig_.gross_section);
}

void Recorder::take_slopes(const CurvePoint& point, double work, const StepReport& report) {
  if (!damage_.has_begun() && !report.has_damage()) {
    modulus_.add(point.strain, point.stress - body_.stress(rest_load_, rig_.section));
    if (point.readings.opening) stress_over_opening_.add(*point.readings.opening, point.stress);
  } else if (!result_.first_damage_stress) {
    result_.first_damage_stress = point.stress;
    if (time_step_ > 0 && work > 0 && !damage_.has_begun())
      result_.kinetic_share = engine_.kinetic_energy() / work;
    // A quarter of a cantilever's period is this many settling times, for each root of its compliance.
    constexpr double slender_settlings = 0.4;
    const double slowing =
        slender_settlings * std::sqrt(body_.youngs_modulus / modulus_.value().value_or(HUGE_VAL));
    if (rig_.may_be_slender && slowing > 1 && std::isfinite(slowing)) filter_.suit_slender_body(slowing);
  }
}

bool Recorder::record(double drive, LoadFilter::Reading load, const Readings& readings,
                      const StepReport& report) {
  const CurvePoint point{result_.steps, drive / rig_.gauge_length, body_.stress(load.least, rig_.section),
                         readings, time()};
  if (!std::isfinite(point.stress)) fail_non_finite();
  if (!point.time) take_slopes(point, (load.least - rest_load_) * drive / 2, report);
  record_damage(report);
  if (curve_.add(point)) {
    last_.peak_load = load.least;
    result_.peak_at_rest = has_rested_;
    damage_.mark_peak();
    result_.broken = false;
    result_.work_to_failure.reset();
  }
  const bool may_fail = damage_.has_begun() && rig_.has_fallen && drive >= least_failing_drive_;
  const bool given_way = may_fail && !result_.broken &&
                         giving_way_.is_complete(curve_, modulus_.value(), stress_over_opening_.value(),
                                                 damage_.cracked_nodes());
  last_ = {.step = point.step,
           .drive = drive,
           // A swing at the moment of the fall must not pass for all that the pieces carry.
           .load = rig_.presses ? load.most : load.least,
           .peak_load = last_.peak_load,
           .fallen = may_fail && rig_.has_fallen(body_.stress(load.most, rig_.section), curve_)};
  if (!result_.broken &&
      (given_way || (reserves_ && !is_rubble() ? reserves_->are_spent(last_) : last_.fallen)))
    declare_broken();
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
  if (loading_.duration > 0 && curve_.last().time >= loading_.duration) return Stop::duration;
  if (drive >= last_drive()) return Stop::strain_limit;
  return std::nullopt;
}

void Recorder::fail_non_finite() const {
  if (watch_) throw Unstable();
  throw std::runtime_error(
      "the solution became non-finite by step " + std::to_string(result_.steps) +
      "; reduce the contrast in the material or the velocity, or use precision = \"double\"");
}

TestResult Recorder::finish(const std::vector<Cut>& notches) {
  constexpr std::size_t stored_points = 500;
  if (!engine_.finite()) fail_non_finite();
  if (watch_) watch_->finish();
  // Even a test that ended before its drive set off has a curve.
  if (curve_.empty()) curve_.add({.step = result_.steps, .readings = instruments_.read(), .time = time()});
  result_.peak = curve_.peak();
  if (loading_.duration > 0) result_.has_peak = false;
  if (!result_.has_peak) damage_.mark_peak();
  if (!result_.broken && reserves_ && damage_.has_begun() && reserves_->are_spent_at_end(last_))
    declare_broken();
  // What is left of a slope in a body that carries nothing is its vibration.
  if (modulus_.value() > 0.0) result_.modulus = modulus_.value();
  result_.stress_over_opening = stress_over_opening_.value();
  result_.gave_way_gradually = giving_way_.was_gradual();
  result_.bonds = body_.bonds;
  result_.peak_damage = damage_.at_peak();
  result_.final_damage = damage_.now();
  if (result_.broken || loading_.duration > 0) result_.crack = damage_.fatal_crack(notches, rig_);
  // An impact breaks a body if it leaves a crack.
  result_.broken = result_.broken || result_.crack;
  result_.slid_too_far =
      rig_.presses && body_.crack_closure && faces_slid_too_far(body_, engine_, result_.final_damage.map);
  result_.curve = curve_.thinned(stored_points);
  return std::move(result_);
}

}  // namespace firn::model
