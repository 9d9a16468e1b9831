#include "model/solver/observe/recorder.hpp"

#include <cmath>
#include <utility>

#include "model/solver/observe/energy.hpp"
#include "model/solver/observe/shear_band.hpp"

namespace firn::model {
namespace {

// The filter takes the load to be in proportion to the drive.
bool is_filtered(const Rig& rig) { return rig.rings && !rig.has(Hold::Kind::constant); }

}  // namespace

Recorder::Recorder(const Solid& body, const Rig& rig, const Rules& rules)
    : body_(body),
      rig_(rig),
      rules_(rules),
      path_(rules.path, body.lattice.spacing),
      filter_(is_filtered(rig) ? rules.settling_steps : 0),
      recovery_(!is_filtered(rig) && rules.discounts_ringing ? rules.settling_steps : 0),
      damage_(body),
      judge_(body, rig, rules.residual_strength ? std::optional(rules.settling_steps) : std::nullopt),
      parting_(body, rig, rules.time_step > 0) {
  if (rules.records_events) events_.emplace(body, rig.settling_length / rules.settling_steps);
}

bool Recorder::record(Moment moment, double drive, const StepReport& report, const Readings& before,
                      const Instruments& instruments) {
  const Engine& engine = instruments.engine;
  const double load = rig_.load(report.reactions);
  if (path_.retraces(drive))
    return retrace(moment, drive, load, moment == Moment::balanced ? instruments.read() : before, report);
  if (moment == Moment::moving) return add_point(drive, filtered(load, drive), before, report, engine);
  if (moment == Moment::passing) return pass(drive, load, report, instruments);
  if (moment == Moment::balanced) return add_point(drive, {load, load}, instruments.read(), report, engine);
  if (moment == Moment::resting) {
    has_rested_ = true;
    intact_since_rest_ = report.broken.empty();
    return add_point(drive, {load, load}, before, report, engine);
  }
  record_damage(report, drive, load);
  result_.damaged_by_preload = damage_.has_begun();
  count_step();
  return has_steps_left();
}

bool Recorder::record_rest(const Instruments& instruments) {
  if (rules_.counts_energy) rest_work_ = constant_work(body_, rig_, instruments.engine.displacements());
  return add_point(0, {rest_load_, rest_load_}, instruments.read(), {}, instruments.engine);
}

void Recorder::record_elastic(double drive, double load, std::optional<double> limit, ElasticResult found,
                              const Instruments& instruments) {
  add_point(drive, {load, load}, instruments.read(), {}, instruments.engine);
  result_.stop = reason_to_stop(drive).value_or(result_.damaged_by_preload || rig_.own_weight > 0
                                                    ? TestResult::Stop::preload
                                                    : TestResult::Stop::first_damage);
  if (limit) result_.first_damage_stress = stress_of(*limit);
  result_.elastic = std::move(found);
}

void Recorder::end_preload(double rest_load) {
  first_step_ = result_.steps;
  rest_load_ = rest_load;
}

void Recorder::set_clock(std::int64_t step) {
  first_step_ = result_.steps - step;
  result_.time_offset = static_cast<double>(-first_step_) * rules_.time_step;
}

void Recorder::fail_in_preload() {
  result_.stop = TestResult::Stop::preload;
  result_.broken = true;
  result_.has_peak = false;
}

std::optional<double> Recorder::time() const {
  if (rules_.duration == 0) return std::nullopt;
  return static_cast<double>(result_.steps - first_step_) * rules_.time_step;
}

LoadFilter::Reading Recorder::filtered(double load, double drive) {
  LoadFilter::Reading reading = filter_.read(load, drive, damage_.has_begun());
  has_fallen_ = has_fallen_ || last_.fallen;
  // From then on, only a load that lasts can be a new peak.
  const double lasting = recovery_.read(reading.least, drive, has_fallen_).least;
  if (reading.least > last_.peak_load) reading.least = std::max(last_.peak_load, lasting);
  return reading;
}

bool Recorder::retrace(Moment moment, double drive, double load, const Readings& readings,
                       const StepReport& report) {
  record_damage(report, drive, load);
  if (report.has_damage() && !result_.first_damage_stress) result_.first_damage_stress = stress_of(load);
  if (moment != Moment::passing) curve_.add(point_at(drive, load, readings), false);
  // Such points are few, and stand for as much of the path as thousands of others.
  if (moment == Moment::balanced) curve_.pin();
  return end_step(drive);
}

bool Recorder::pass(double drive, double load, const StepReport& report, const Instruments& instruments) {
  // Over such a rise, any body is linear.
  constexpr double linear_rise = 1.06;
  const Engine& engine = instruments.engine;
  if (!report.broken.empty() && std::exchange(intact_since_rest_, false) &&
      drive < linear_rise * last_.drive && drive < last_drive()) {
    // The state just before a break may be the peak. It is the last rest, scaled.
    const double scale = drive / last_.drive, scaled = rest_load_ + scale * (last_.load - rest_load_);
    Readings readings = curve_.last().readings;
    if (readings.opening) *readings.opening *= scale;
    for (std::optional<double>& gauge : readings.gauges) {
      if (gauge) *gauge *= scale;
    }
    return add_point(drive, {scaled, scaled}, readings, report, engine);
  }
  if (!result_.broken &&
      judge_.has_come_apart({result_.steps, drive, load, last_.peak_load, true}, evidence(engine))) {
    declare_broken();
    return add_point(drive, {load, load}, instruments.read(), report, engine);
  }
  if (!report.broken.empty() && !result_.first_damage_stress)
    result_.first_damage_stress = curve_.last().stress;
  record_damage(report, drive, load);
  count_step();
  if (!result_.broken &&
      judge_.is_cut_through({result_.steps, drive, last_.load, last_.peak_load, last_.fallen}, engine))
    declare_broken();
  return reason_to_stop(drive) != TestResult::Stop::failure && has_steps_left();
}

bool Recorder::has_steps_left() {
  if (result_.steps < rules_.max_steps) return true;
  result_.stop = TestResult::Stop::step_limit;
  return false;
}

void Recorder::record_damage(const StepReport& report, double drive, double load) {
  if (events_ && !report.broken.empty()) {
    // Without a curve, the drive has not set off.
    const double seconds =
        curve_.empty() ? 0 : static_cast<double>(result_.steps - first_step_) * rules_.time_step;
    events_->record({.first_step = result_.steps,
                     .strain = drive / rig_.gauge_length,
                     .stress = stress_of(load),
                     .time = rules_.time_step > 0 ? std::optional(seconds) : std::nullopt},
                    report.broken);
  }
  damage_.record(report);
  judge_.note(report);
}

// A band or a crack is still running when its body fails.
void Recorder::let_it_run() {
  constexpr double settlings = 4;
  if (rig_.presses && body_.has_envelope())
    last_step_ = result_.steps + static_cast<std::int64_t>(settlings * rules_.settling_steps);
}

void Recorder::declare_broken() {
  result_.broken = true;
  if (rig_.presses) curve_.fix_peak();
  let_it_run();
  take_work();
}

std::optional<double> Recorder::sliding_stress() const {
  if (!body_.shear.friction || !rig_.presses) return std::nullopt;
  // A block that slides freely carries nothing by which to judge its strain, or a change of its load.
  constexpr double least_share = 0.05;
  const double rise = std::max(curve_.peak().stress - stress_of(rest_load_),
                               least_share * body_.youngs_modulus * body_.damaging_stretch());
  const std::int64_t nodes = rig_.slides ? damage_.sliding_nodes() : damage_.cracked_nodes();
  const bool has_band = flows_ && result_.broken && static_cast<double>(nodes) > rig_.gross_section;
  // Well past what that load would strain the solid, or the start of any curve would pass for level.
  constexpr double well_past = 4;
  const bool is_on_notch =
      !body_.parted.empty() && curve_.last().strain > well_past * rise / body_.youngs_modulus;
  return has_band || is_on_notch ? steady_stress(curve_, rise) : std::nullopt;
}

void Recorder::take_work() {
  if (body_.softens() && rig_.parts && !parting_.has_parted(curve_, damage_)) return;
  result_.work_to_failure = over_gross_section(curve_.area());
}

double Recorder::over_gross_section(double area) const {
  return area * rig_.gauge_length * body_.lattice.spacing * (rig_.section / rig_.gross_section);
}

void Recorder::take_energies(const Instruments& instruments) {
  // What bypasses the platens is counted among the constant forces.
  const double driven =
      (curve_.area() - rig_.bypass * curve_.last().strain) * rig_.gauge_length * rig_.section;
  // Those rise with the displacements that they cause at first, and so do half of that work.
  const double work = driven + constant_work(body_, rig_, instruments.engine.displacements()) -
                      (rest_work_ - (stress_of(rest_load_) - rig_.bypass) * rig_.section * rig_.lead) / 2;
  result_.work = body_.joules(work / body_.stress(1, 1));
  if (body_.is_frictional()) return;
  const Engine& engine = instruments.engine;
  result_.stored_energy = elastic_energy(body_, engine.state()) +
                          (rules_.time_step > 0 ? body_.joules(engine.kinetic_energy()) : 0);
}

void Recorder::take_slopes(const CurvePoint& point, double work, const StepReport& report,
                           const Engine& engine) {
  if (!damage_.has_begun() && !report.has_damage()) {
    // A notch slides without any damage.
    constexpr double sliding_share = 0.9, past_first_waves = 0.05;
    const double rise = point.stress - stress_of(rest_load_);
    if (report.flows && point.strain > past_first_waves * body_.damaging_stretch() &&
        rise < sliding_share * modulus_.value().value_or(0) * point.strain)
      return;
    modulus_.add(point.strain, rise);
    if (point.readings.opening)
      stress_over_opening_.add(*point.readings.opening, point.stress - rig_.confining_pressure);
  } else if (!result_.first_damage_stress) {
    result_.first_damage_stress = point.stress;
    if (rules_.time_step > 0 && work > 0 && !damage_.has_begun())
      result_.kinetic_share = engine.kinetic_energy() / work;
    // A quarter of a cantilever's period is this many settling times, for each root of its compliance.
    constexpr double slender_settlings = 0.4;
    const double slowing =
        slender_settlings * std::sqrt(body_.youngs_modulus / modulus_.value().value_or(HUGE_VAL));
    if (rig_.may_be_slender && slowing > 1 && std::isfinite(slowing)) filter_.suit_slender_body(slowing);
  }
}

CurvePoint Recorder::point_at(double drive, double load, const Readings& readings) {
  CurvePoint point{result_.steps, drive / rig_.gauge_length, stress_of(load), readings, time()};
  if (rig_.opening_length > 0 && readings.opening) {
    rest_opening_ = rest_opening_.value_or(*readings.opening);
    point.readings.opening = *readings.opening - *rest_opening_;
  }
  return point;
}

bool Recorder::add_point(double drive, LoadFilter::Reading load, const Readings& readings,
                         const StepReport& report, const Engine& engine) {
  const CurvePoint point = point_at(drive, load.least, readings);
  advanced_stress_ = point.stress;
  if (!point.time) take_slopes(point, (load.least - rest_load_) * drive / 2, report, engine);
  flows_ = report.flows;
  record_damage(report, drive, load.least);
  if (curve_.add(point)) {
    last_.peak_load = load.least;
    result_.peak_at_rest = has_rested_;
    damage_.mark_peak();
    result_.broken = false;
    result_.work_to_failure.reset();
  }
  // An impact runs for a set time, whatever becomes of its load.
  const bool may_fail = !point.time;
  last_ = {.step = point.step,
           .drive = drive,
           // A swing at the moment of the fall must not pass for all that the pieces carry.
           .load = rig_.presses ? load.most : load.least,
           .peak_load = last_.peak_load,
           .fallen = may_fail && judge_.has_fallen(stress_of(load.most), drive, evidence(engine))};
  if (may_fail && !result_.broken && judge_.has_failed(last_, evidence(engine))) declare_broken();
  // A band widens as it slides, which blurs its direction.
  if (!result_.band_angle &&
      static_cast<double>(damage_.sliding_nodes()) > rig_.gross_section * body_.stencil.reach)
    result_.band_angle = band_angle(body_, damage_.now(), rig_.gross_section);
  if (rig_.is_bar && !result_.band_angle && !last_.fallen) let_it_run();
  // A curve takes long to look at.
  constexpr std::int64_t steps_between_looks = 64;
  if (result_.steps % steps_between_looks == 0) result_.residual_stress = sliding_stress();
  // A body that slides on a notch has failed without any damage.
  if (may_fail && !result_.broken && result_.residual_stress) declare_broken();
  if (result_.broken && !result_.work_to_failure) take_work();
  return end_step(drive);
}

void Recorder::turn() {
  path_.turn();
  curve_.pin();
}

bool Recorder::end_step(double drive) {
  count_step();
  if (const auto stop = reason_to_stop(drive)) {
    result_.stop = *stop;
    return false;
  }
  return has_steps_left();
}

double Recorder::last_drive() const {
  return std::min(rules_.max_strain * rig_.gauge_length, std::max(path_.goal(), path_.farthest()));
}

bool Recorder::stopped_past_a_peak() const {
  using Stop = TestResult::Stop;
  return (result_.stop == Stop::displacement || result_.stop == Stop::strain_limit) && rules_.duration == 0 &&
         !result_.broken && damage_.has_begun() && !curve_.empty() && advanced_stress_ < curve_.peak().stress;
}

void Recorder::move_stop(double drive) {
  path_.lose_end();
  rules_.max_strain = std::max(rules_.max_strain, drive / rig_.gauge_length);
}

std::optional<TestResult::Stop> Recorder::reason_to_stop(double drive) const {
  using Stop = TestResult::Stop;
  if (path_.has_end()) {
    if (path_.ends_at(drive)) return Stop::displacement;
  } else if (result_.work_to_failure && result_.steps >= last_step_ &&
             (!rig_.slides || result_.residual_stress)) {
    return Stop::failure;
  }
  if (rules_.duration > 0 && curve_.last().time >= rules_.duration) return Stop::duration;
  if (drive >= rules_.max_strain * rig_.gauge_length) return Stop::strain_limit;
  return std::nullopt;
}

TestResult Recorder::finish(const std::vector<Cut>& notches, const Instruments& instruments) {
  constexpr std::size_t stored_points = 500;
  // Even a test that ended before its drive set off has a curve.
  if (curve_.empty()) curve_.add({.step = result_.steps, .readings = instruments.read(), .time = time()});
  result_.peak = curve_.peak();
  if (rules_.duration > 0) result_.has_peak = false;
  if (!result_.has_peak) damage_.mark_peak();
  if (!result_.broken && damage_.has_begun() && judge_.has_failed_at_end(last_, instruments.engine))
    declare_broken();
  // What is left of a slope in a body that carries nothing is its vibration.
  if (modulus_.value() > 0.0) result_.modulus = modulus_.value();
  result_.stress_over_opening = stress_over_opening_.value();
  result_.gave_way_gradually = judge_.was_gradual();
  result_.bonds = body_.bonds;
  result_.peak_damage = damage_.at_peak();
  result_.final_damage = damage_.now();
  if (result_.broken || rules_.duration > 0) result_.crack = damage_.fatal_crack(notches, rig_);
  // An impact breaks a body if it leaves a crack.
  result_.broken = result_.broken || result_.crack;
  if (curve_.last().step == last_.step) result_.residual_stress = sliding_stress();
  if (result_.broken && result_.has_peak && body_.softens() && !body_.is_frictional()) {
    const double recoverable = (stress_of(rest_load_) + result_.peak.stress) / 2 * result_.peak.strain;
    result_.dissipated_before_peak = over_gross_section(std::max(0.0, curve_.area_to_peak() - recoverable));
  }
  result_.has_parted = body_.softens() && rig_.parts && result_.work_to_failure;
  if (rules_.counts_energy) take_energies(instruments);
  if (events_) {
    result_.event_count = events_->count();
    result_.events = events_->largest();
  }
  if (!result_.band_angle) result_.band_angle = band_angle(body_, result_.final_damage, rig_.gross_section);
  result_.slid_too_far = rig_.presses && body_.crack_closure && !body_.is_frictional() &&
                         faces_slid_too_far(body_, instruments.engine, result_.final_damage.map);
  result_.curve = curve_.thinned(stored_points);
  return std::move(result_);
}

}  // namespace firn::model
