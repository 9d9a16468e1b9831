// Loads a frictional body. What it dissipates depends on its path, so it has no energy that a solver could
// minimise. Instead it moves under heavy damping, and the drive rises no faster than keeps it nearly at rest.
#include "model/solver/loading/saving.hpp"

#include <cmath>

namespace firn::model {
namespace {

// A node that moved while the drive jumps would have its error scaled up with the rest.
constexpr Motion frozen{.retention = 0, .drift = 0};

class DampedPath {
 public:
  DampedPath() = default;
  // The stiffness is that of the body before anything flows or slips, if that is known.
  DampedPath(const Bench& bench, double drive, double stiffness = 0)
      : drive_(drive),
        last_drive_(drive),
        stiffness_(stiffness),
        is_linear_(bench.body.parted.empty() && !bench.recorder.damage().has_begun()) {}

  std::optional<Move> operator()(Bench& bench) {
    const LastStep& last = bench.last;
    if (last.reactions.empty()) return Move::in_place(Moment::moving, drive_, 1);
    const double load = bench.rig.load(last.reactions) - bench.recorder.rest_load();
    if (stiffness_ == 0) stiffness_ = load / drive_;
    // A body that its preload has let slide may show none.
    if (!(stiffness_ > 0))
      stiffness_ = bench.body.youngs_modulus / bench.body.stress(bench.rig.gauge_length, bench.rig.section);
    // A step reports on the state from which it started.
    const double highest = last.highest_load * drive_ / std::exchange(last_drive_, drive_);
    // It never jumps again, because frozen steps among moving ones would feed a vibration.
    is_linear_ = is_linear_ && !last.flows && !last.damaged && last.highest_load < nearly_damaged;
    const double next =
        drive_ + (is_linear_ ? std::max(0.0, linear_rise(bench, highest)) : paced_rise(bench, load));
    return Move::scaled(Moment::moving, drive_, std::min(next, bench.recorder.last_drive()),
                        is_linear_ ? frozen : critically_damped(bench));
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(drive_, last_drive_, stiffness_, rate_, steps_, is_linear_);
  }

 private:
  static constexpr double nearly_damaged = 0.98;
  // Of the drive, in a settling time. A load is too high by about as much as it rises in one.
  static constexpr double least_rate = 0.001, first_rate = 0.01, most_rate = 0.03;
  // The root of the kinetic over the elastic energy that the rate aims at: near the peak, and well under it.
  static constexpr double calm = 0.006, rough_calm = 0.018, near_peak = 0.9;
  static constexpr int steps_between_looks = 4;

  // Scaling is exact until something gives way. After a preload, no load is in proportion to the drive.
  double linear_rise(const Bench& bench, double highest) const {
    constexpr double share_of_way = 0.4, most_rise = 3, most_after_preload = 0.1;
    return drive_ * (bench.is_preloaded() ? std::min(most_after_preload, share_of_way * (1 - highest))
                                          : std::min(most_rise, share_of_way * (1 / highest - 1)));
  }

  double paced_rise(const Bench& bench, double load) {
    const double peak = bench.recorder.peak_load() - bench.recorder.rest_load(),
                 settling = bench.damping_steps();
    // Flow and slip lag behind a drive that is fast beside what the body takes elastically. One that slides
    // freely takes nothing, and still has to get somewhere.
    constexpr double least_share = 0.1;
    const double elastic = std::max(std::max({load, peak / 2, bench.recorder.rest_load()}) / stiffness_,
                                    least_share * bench.body.damaging_stretch() * bench.rig.gauge_length);
    const double reach = bench.is_preloaded() ? elastic : std::min(drive_, elastic);
    if (steps_++ % steps_between_looks == 0) {
      const double unrest = std::sqrt(bench.engine.kinetic_energy() / (stiffness_ * reach * reach / 2));
      const double excess = std::min(1.0, unrest / (load < near_peak * peak ? rough_calm : calm) - 1);
      rate_ = std::clamp(rate_ * std::exp(-excess * steps_between_looks / settling), least_rate, most_rate);
    }
    return rate_ / settling * (bench.last.flows ? reach : std::max(reach, drive_));
  }

  double drive_ = 0, last_drive_ = 0, stiffness_ = 0, rate_ = first_rate;
  std::int64_t steps_ = 0;
  bool is_linear_ = false;
};

// Without a preload, closed notches slip alike under any load. So the drive jumps to well under any damage,
// and they catch up there, before the curve begins.
struct SlipAtOnce {
  double drive, stiffness = 0;
  int steps = 0;

  std::optional<Move> operator()(Bench& bench) {
    constexpr double harmless_level = 0.1, settlings = 10;
    if (steps++ == 0) return Move::in_place(Moment::passing, drive, 1);
    if (stiffness == 0) {
      stiffness = bench.rig.load(bench.last.reactions) / drive;
      const double next = drive * harmless_level / bench.last.highest_load;
      // Open notches may leave nothing strained.
      const double most = std::min(bench.recorder.last_drive() / 2,
                                   harmless_level * bench.body.damaging_stretch() * bench.rig.gauge_length);
      return Move::scaled(Moment::passing, drive, next > 0 ? std::min(next, most) : most, frozen);
    }
    if (steps > settlings * bench.damping_steps())
      return bench.hand_over(Method::of(DampedPath(bench, drive, stiffness)));
    return Move::scaled(Moment::passing, drive, drive, critically_damped(bench));
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(drive, stiffness, steps);
  }
};

struct DampedStart : Stateless {
  std::optional<Move> operator()(Bench& bench) const {
    if (!bench.record_rest()) return std::nullopt;
    const double drive = first_drive(bench, 0);
    const bool has_notches = !bench.body.parted.empty();
    if (has_notches || bench.recorder.damage().has_begun()) {
      // Its closed cracks stick meanwhile. Whatever this leaves undone, the damping settles.
      constexpr double accuracy = 1e-3;
      constexpr int most_evaluations = 300;
      require_sound(solve_nonlinearly(bench, drive, accuracy, most_evaluations));
    } else {
      solve_first(bench, drive);
    }
    if (!bench.recorder.has_steps_left()) return std::nullopt;
    return bench.hand_over(has_notches && !bench.is_preloaded() ? Method::of(SlipAtOnce{drive})
                                                                : Method::of(DampedPath(bench, drive)));
  }
};

}  // namespace

Motion critically_damped(const Bench& bench) {
  constexpr double friction = 3;
  return {.retention = 1 - friction / bench.damping_steps()};
}

Method damped_path() { return Method::of(DampedStart()); }

}  // namespace firn::model
