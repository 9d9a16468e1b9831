#include "model/solver/loading/saving.hpp"

#include <cmath>
#include <utility>

#include "model/solver/linear/lbfgs.hpp"
#include "model/solver/observe/crack_box.hpp"

namespace firn::model {
namespace {

// Twice that of a square horizon, through the whole thickness, with every bond at its onset.
double energy_at_a_tip(const Solid& body) {
  double springs = 0;
  for (const Bond& bond : body.stencil.bonds) springs += bond.weight * bond.length;
  return springs * std::pow(body.damaging_stretch() * body.stencil.reach, 2) * body.lattice.layers;
}

// Loads a softening body through states of rest, with no inertia at all. The rises of the drive are short
// where the curve bends, and shortest at a snap, where the body jumps to the next stable state.
class StaticPath {
 public:
  StaticPath() = default;
  explicit StaticPath(Bench& bench)
      : statics_(bench.engine, bench.rig, bench.body.lattice),
        local_tolerance_(local_accuracy * energy_at_a_tip(bench.body)) {}

  std::optional<Move> operator()(Bench& bench) {
    if (stage_ == Stage::unloaded) return start(bench);
    const double highest = bench.last.highest_load;
    if (stage_ == Stage::elastic &&
        (bench.is_preloaded() ? bench.recorder.damage().has_begun() : bench.last.damaged))
      stage_ = Stage::softening;
    if (stage_ == Stage::softening) return go_on(bench);
    if (bench.is_preloaded()) {
      // Its bonds' loads are not in proportion to the drive, so it creeps up to the onset.
      constexpr double share_of_way = 0.4;
      return go_to(bench, drive_ * (1 + std::max(least_rise_in_tail, share_of_way * (1 - highest))), true, 0);
    }
    // One state lies just under the onset, and the next just over it.
    const bool under = stage_ == Stage::elastic;
    if (under) onset_ = highest > 0 ? drive_ / highest : bench.recorder.last_drive();
    stage_ = under ? Stage::under_onset : Stage::softening;
    return go_to(bench, onset_ * (under ? 1 - least_rise : 1 + least_rise), false, 1);
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(statics_, window_, had_window_, local_tolerance_, stage_, stiffness_, onset_, rise_, drive_,
            load_, kept_.drive, kept_.load, kept_.slope);
  }

 private:
  enum class Stage { unloaded, elastic, under_onset, softening };
  enum class Outcome { found, given_up, ended };

  // docs/performance.md gives the errors that these leave. The first two are of a load, over the peak.
  static constexpr double elastic_accuracy = 3e-4, accuracy = 1e-3;
  // A crack's tip is too small a part of a large body for the load to show that it lags. So the energy that
  // is left must also be under this share of the tip's own.
  static constexpr double local_accuracy = 2.5e-5, slack_in_tail = 20;
  // How far a load may be off the line through the last two, as such a share.
  static constexpr double usual_error = 0.005, most_error = 3 * usual_error;
  // Shares of the drive.
  static constexpr double least_rise = 0.004, least_rise_in_tail = 0.02, first_rise = 0.1, most_rise = 0.2;
  static constexpr double near_peak = 0.95, far_under_peak = 0.25;
  // What is left of a body that carries nothing is rounding.
  static constexpr double least_energy_share = 1e-8;
  // After these evaluations, a load tells where a solve is heading. So it does after one turn of a window.
  static constexpr int telling_evaluations = 8, most_evaluations = 50'000;

  double secant(const Bench& bench) const { return (load_ - bench.recorder.rest_load()) / drive_; }
  bool is_near_peak(const Bench& bench) const { return kept_.load > near_peak * bench.recorder.peak_load(); }

  // The distance of the load from where the curve was heading, over the peak.
  double predictor_error(const Bench& bench) const {
    const double expected = kept_.load + kept_.slope * (drive_ - kept_.drive);
    return std::abs(load_ - expected) / std::max(expected, bench.recorder.peak_load());
  }

  Outcome solve(Bench& bench, double drive, const std::function<double(double)>& tolerance,
                const std::function<bool()>& is_hopeless) {
    drive_ = drive;
    evaluations_ = 0;
    Outcome stop = Outcome::ended;
    const auto proceed = [&](double load) {
      load_ = load;
      if (++evaluations_ > most_evaluations) require_sound({SolveReport::End::too_slow});
      if (!bench.count_iteration() || !bench.recorder.has_steps_left()) return false;
      stop = is_hopeless() ? Outcome::given_up : stop;
      return stop == Outcome::ended;
    };
    const SolveReport report = statics_.solve(bench.engine, bench.body, bench.rig, drive, tolerance, proceed,
                                              {window_, bench.threads, bench.show});
    require_sound(report);
    return report.end == SolveReport::End::converged ? Outcome::found : stop;
  }

  Outcome rise_to(Bench& bench, double drive, bool may_give_up) {
    const auto tolerance = [&](double load) {
      const double peak = std::max(bench.recorder.peak_load(), load);
      const double overall = std::pow(accuracy * peak, 2) / stiffness_;
      if (load < far_under_peak * peak) return overall;
      return std::min(overall, (is_near_peak(bench) ? 1 : slack_in_tail) * local_tolerance_);
    };
    return solve(bench, std::min(drive, bench.recorder.last_drive()), tolerance, [&] {
      return may_give_up && evaluations_ > (window_.empty() ? telling_evaluations : 1) &&
             predictor_error(bench) > 2 * most_error;
    });
  }

  // Makes the state a point of the curve, and its damage last.
  Move keep(Bench& bench, bool in_line, double watched_level = 1) {
    statics_.keep(bench.engine, in_line);
    kept_ = {drive_, load_, in_line ? (load_ - kept_.load) / (drive_ - kept_.drive) : secant(bench)};
    return Move::in_place(Moment::balanced, drive_, watched_level);
  }

  std::optional<Move> go_to(Bench& bench, double drive, bool in_line, double watched_level) {
    if (rise_to(bench, drive, false) != Outcome::found) return std::nullopt;
    return keep(bench, in_line, watched_level);
  }

  std::optional<Move> start(Bench& bench) {
    // A weaker bond would ask for a drive whose forces underflow.
    constexpr double least_share = 1e-4;
    const double drive = first_drive(bench, least_share);
    double first_energy = 0;
    const auto tolerance = [&](double load) {
      load -= bench.recorder.rest_load();
      if (first_energy == 0) first_energy = std::abs(load) * drive;
      return std::pow(elastic_accuracy, 2) * std::max(load * drive, least_energy_share * first_energy);
    };
    if (solve(bench, drive, tolerance, [] { return false; }) != Outcome::found) return std::nullopt;
    stiffness_ = secant(bench);
    if (bench.loading.safeguards.must_be_firm && !bench.is_firm(stiffness_, 1)) refuse_loose_sample();
    if (!(stiffness_ > 0)) require_sound({SolveReport::End::broke_down});
    stage_ = Stage::elastic;
    return keep(bench, false, 0);
  }

  std::optional<Move> go_on(Bench& bench) {
    if (bench.loading.crack_window) {
      window_ = box_around_crack(bench.body, bench.recorder.damage().now().map, window_);
      if (!window_.empty() && !std::exchange(had_window_, true))
        bench.fall_back_on("a window around the crack");
    }
    for (double most_growth = 2;; most_growth = 1, rise_ /= 3) {
      const double least = is_near_peak(bench) ? least_rise : least_rise_in_tail;
      const bool is_least = rise_ <= least;
      rise_ = std::max(rise_, least);
      const Outcome outcome = rise_to(bench, kept_.drive * (1 + rise_), !is_least);
      if (outcome == Outcome::ended) return std::nullopt;
      const double error = predictor_error(bench);
      if (!is_least && (outcome == Outcome::given_up || error > most_error)) continue;
      rise_ = std::min(most_rise, rise_ * std::clamp(std::sqrt(usual_error / error), 0.5, most_growth));
      return keep(bench, error <= most_error);
    }
  }

  Statics statics_;
  Box window_;
  bool had_window_ = false;
  double local_tolerance_ = 0;
  Stage stage_ = Stage::unloaded;
  double stiffness_ = 0, onset_ = 0, rise_ = first_rise;
  double drive_ = 0, load_ = 0;  // of the last solve
  int evaluations_ = 0;
  struct {
    double drive = 0, load = 0, slope = 0;
  } kept_;
};

struct StaticStart : Stateless {
  std::optional<Move> operator()(Bench& bench) const {
    return bench.hand_over(bench.record_rest() ? Method::of(StaticPath(bench)) : Method());
  }
};

}  // namespace

Method static_path() { return Method::of(StaticStart()); }

}  // namespace firn::model
