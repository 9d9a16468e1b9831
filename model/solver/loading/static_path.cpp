#include "model/solver/loading/static_path.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "model/solver/loading/scaling.hpp"

namespace firn::model {
namespace {

// Twice that of a square horizon, through the whole thickness, with every bond at its onset.
double energy_at_a_tip(const Body& body) {
  double springs = 0;
  for (const Bond& bond : body.stencil.bonds) springs += bond.weight * bond.length;
  return springs * std::pow(body.damaging_stretch() * body.stencil.reach, 2) * body.lattice.layers;
}

class StaticPath {
 public:
  StaticPath(Engine& engine, Recorder& recorder, const Body& body, const Rig& rig)
      : engine_(engine),
        statics_(engine.statics()),
        recorder_(recorder),
        rig_(rig),
        local_tolerance_(local_accuracy * energy_at_a_tip(body)) {}

  /// Each returns whether the test goes on.
  bool solve_elastically(double drive) {
    double first_energy = 0;
    const auto tolerance = [&](double load) {
      load -= recorder_.rest_load();
      if (first_energy == 0) first_energy = std::abs(load) * drive;
      return std::pow(elastic_accuracy, 2) * std::max(load * drive, least_energy_share * first_energy);
    };
    if (solve(drive, tolerance, [] { return false; }) != Outcome::found) return false;
    stiffness_ = secant();
    return true;
  }

  double stiffness() const { return stiffness_; }

  bool pass_onset() {
    engine_.watch_loads_above(0);
    const StepReport* report = keep(false);
    engine_.watch_loads_above(1);
    if (report == nullptr) return false;
    if (report->has_damage()) return true;
    const double onset = report->highest_load > 0 ? drive_ / report->highest_load : recorder_.last_drive();
    return std::ranges::all_of(std::array{1 - least_rise, 1 + least_rise}, [&](double share) {
      return rise_to(onset * share, false) == Outcome::found && keep(false) != nullptr;
    });
  }

  /// The same for a preloaded body, whose bonds' loads are not in proportion to the drive.
  bool creep_to_onset() {
    constexpr double share_of_way = 0.4;
    engine_.watch_loads_above(0);
    const StepReport* report = keep(false);
    while (report != nullptr && !recorder_.has_damage()) {
      const double rise = std::max(least_rise_in_tail, share_of_way * (1 - report->highest_load));
      report = rise_to(drive_ * (1 + rise), false) == Outcome::found ? keep(true) : nullptr;
    }
    engine_.watch_loads_above(1);
    return report != nullptr;
  }

  void go_on() {
    double rise = first_rise;
    for (bool was_refused = false;;) {
      const double least = is_near_peak() ? least_rise : least_rise_in_tail;
      const bool is_least = rise <= least;
      rise = std::max(rise, least);
      const Outcome outcome = rise_to(kept_.drive * (1 + rise), !is_least);
      if (outcome == Outcome::ended) return;
      const double error = surprise();
      if (!is_least && (outcome == Outcome::given_up || error > most_surprise)) {
        rise /= 3;
        was_refused = true;
        continue;
      }
      if (keep(error <= most_surprise) == nullptr) return;
      const double most_growth = std::exchange(was_refused, false) ? 1 : 2;
      rise = std::min(most_rise, rise * std::clamp(std::sqrt(usual_surprise / error), 0.5, most_growth));
    }
  }

 private:
  enum class Outcome { found, given_up, ended };

  // docs/performance.md gives the errors that these leave. The first two are of a load, over the peak.
  static constexpr double elastic_accuracy = 3e-4, accuracy = 1e-3;
  // A crack's tip is too small a part of a large body for the load to show that it lags. So the energy that
  // is left must also be under this share of the tip's own.
  static constexpr double local_accuracy = 2.5e-5, slack_in_tail = 20;
  // How far a load may be off the line through the last two, as such a share.
  static constexpr double usual_surprise = 0.005, most_surprise = 3 * usual_surprise;
  // Shares of the drive.
  static constexpr double least_rise = 0.004, least_rise_in_tail = 0.02, first_rise = 0.1, most_rise = 0.2;
  static constexpr double near_peak = 0.95, far_under_peak = 0.25;
  // What is left of a body that carries nothing is rounding.
  static constexpr double least_energy_share = 1e-8;
  // After these evaluations, a load tells where a solve is heading.
  static constexpr int telling_evaluations = 8, most_evaluations = 50'000;

  double secant() const { return (load_ - recorder_.rest_load()) / drive_; }
  bool is_near_peak() const { return kept_.load > near_peak * recorder_.peak_load(); }

  // The distance of the load from where the curve was heading, over the peak.
  double surprise() const {
    const double expected = kept_.load + kept_.slope * (drive_ - kept_.drive);
    return std::abs(load_ - expected) / std::max(expected, recorder_.peak_load());
  }

  Outcome solve(double drive, const std::function<double(double)>& tolerance,
                const std::function<bool()>& is_hopeless) {
    drive_ = drive;
    evaluations_ = 0;
    Outcome stop = Outcome::ended;
    const SolveReport report = statics_->solve(drive, tolerance, [&](double load) {
      load_ = load;
      if (++evaluations_ > most_evaluations) require_sound({SolveReport::End::too_slow});
      if (!recorder_.count_iteration() || !recorder_.has_steps_left()) return false;
      stop = is_hopeless() ? Outcome::given_up : stop;
      return stop == Outcome::ended;
    });
    require_sound(report);
    return report.end == SolveReport::End::converged ? Outcome::found : stop;
  }

  Outcome rise_to(double drive, bool may_give_up) {
    const auto tolerance = [&](double load) {
      const double peak = std::max(recorder_.peak_load(), load);
      const double overall = std::pow(accuracy * peak, 2) / stiffness_;
      if (load < far_under_peak * peak) return overall;
      return std::min(overall, (is_near_peak() ? 1 : slack_in_tail) * local_tolerance_);
    };
    return solve(std::min(drive, recorder_.last_drive()), tolerance, [&] {
      return may_give_up && evaluations_ > telling_evaluations && surprise() > 2 * most_surprise;
    });
  }

  // Makes the state a point of the curve, and its damage last.
  const StepReport* keep(bool in_line) {
    statics_->keep(in_line);
    kept_ = {drive_, load_, in_line ? (load_ - kept_.load) / (drive_ - kept_.drive) : secant()};
    return recorder_.step_in_balance(drive_);
  }

  Engine& engine_;
  std::unique_ptr<Statics> statics_;
  Recorder& recorder_;
  const Rig& rig_;
  double local_tolerance_;
  double stiffness_ = 0;
  double drive_ = 0, load_ = 0;  // of the last solve
  int evaluations_ = 0;
  struct {
    double drive = 0, load = 0, slope = 0;
  } kept_;
};

}  // namespace

void follow_static_path(Engine& engine, Recorder& recorder, const Body& body, const Rig& rig,
                        const Loading& loading, double least_modulus) {
  // A weaker bond would ask for a drive whose forces underflow.
  constexpr double least_share = 1e-4;
  if (!recorder.record_rest()) return;
  StaticPath path(engine, recorder, body, rig);
  if (!path.solve_elastically(first_drive(recorder, body, rig, least_share))) return;
  if (loading.care.must_be_firm &&
      body.stress(path.stiffness(), rig.section) * rig.gauge_length < least_modulus)
    refuse_loose_sample();
  if (!(path.stiffness() > 0)) require_sound({SolveReport::End::broke_down});
  if (rig.has(Hold::Kind::constant) ? path.creep_to_onset() : path.pass_onset()) path.go_on();
}

}  // namespace firn::model
