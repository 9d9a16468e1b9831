#include "model/solver/loading/saving.hpp"

#include <cmath>
#include <utility>

namespace firn::model {
namespace {

// docs/performance.md says how these were chosen, and how the result compares with slow dynamic loading.
constexpr int resting_steps = 16;      // of rest, after which the load may rise
constexpr int calm_resting_steps = 3;  // the same until a crack has run a horizon, and set the body ringing
constexpr double least_rise = 0.005;   // of the load, each time
constexpr double rise_a_crossing = 0.005;  // at least, in the time that a wave needs to cross the sample
constexpr double rise_a_step = 0.01;       // at most, so that a break can halt the rise
constexpr double damping = 0.001;          // a step, of the motion about the scaled field
constexpr double watched_level = 0.9;      // of breaking
// The breaks that end a rest, as a share of those across a horizon. That is one bond for m = 4 in 2D; in 3D
// or with a large m, some bond is nearly always breaking somewhere.
constexpr double events_a_horizon = 300;
// A body that rings needs this many settling times to show what is left of it, once a crack has run a
// horizon.
constexpr double settlings_after_a_crack = 2;
constexpr double near_breaking = 0.98, just_past_breaking = 1.001;
constexpr double linear_level = 0.05;  // of breaking, up to which scaling suits a body whose parts turn

// Cracks grow with inertia, as in a slow dynamic test, but the load jumps ahead whenever damage rests.
class CrackGrowth {
 public:
  CrackGrowth() = default;
  CrackGrowth(const Bench& bench, double drive)
      : lengthening_(bench.wave_speed / lightest_wave_speed(bench.body)),
        creep_(rise_a_crossing * bench.body.stencil.reach / (2.0 * bench.rig.settling_length) * lengthening_),
        crack_(bench.body.bonds_across_a_horizon()),
        longest_rest_(bench.rig.rings ? settlings_after_a_crack * bench.rig.settling_length / bench.wave_speed
                                      : 0),
        rest_(bench.plan.short_rests ? calm_resting_steps : resting_steps),
        drive_(drive),
        goal_(drive) {}

  std::optional<Move> operator()(Bench& bench) {
    if (!bench.last.reactions.empty()) {
      // From here on, a rise would scale up the vibration that the fall has left, until it passed for a load.
      if (bench.loading.safeguards.discounts_ringing && bench.recorder.load_has_fallen()) {
        bench.fall_back_on("from rest to rest, after the load fell");
        return bench.hand_over(rest_to_rest(bench, drive_));
      }
      note(bench.last);
    }
    if (rested_++ == 0) {
      highest_load_ = watched_level;
      breaks_ = 0;
    }
    const double wanted = std::clamp(goal_, drive_ * (1 + creep_), drive_ * (1 + rise_a_step * lengthening_));
    const double next = std::min(wanted, bench.recorder.last_drive());
    // Over the long rests of a body that rings, damping would take away the vibration that carries a crack
    // past obstacles in a dynamic test.
    const double retention = bench.rig.rings ? 1 : 1 - damping * lengthening_;
    return Move::scaled(Moment::moving, drive_, next,
                        {.retention = retention, .watched_level = watched_level});
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(lengthening_, creep_, crack_, longest_rest_, rest_, rested_, drive_, goal_, highest_load_,
            breaks_, breaks_since_rise_);
  }

 private:
  void note(const LastStep& last) {
    highest_load_ = std::max(highest_load_, last.highest_load);
    breaks_ += static_cast<double>(last.broken);
    breaks_since_rise_ += static_cast<double>(last.broken);
    if (breaks_ >= std::ceil(crack_ / events_a_horizon)) {
      rested_ = 0;
      goal_ = drive_;
    }
    if (breaks_since_rise_ > crack_) rest_ = resting_steps;
    if (rested_ * lengthening_ >= rest_ &&
        rested_ >= longest_rest_ * std::min(1.0, breaks_since_rise_ / crack_)) {
      // Straight to where the most loaded bond, vibration included, just breaks.
      goal_ = drive_ * std::max(1 + least_rise, just_past_breaking / highest_load_);
      breaks_since_rise_ = 0;
      rested_ = 0;
    }
  }

  // The constants count steps of the lightest_inertia, and longer steps do as much in fewer.
  double lengthening_ = 0, creep_ = 0, crack_ = 0, longest_rest_ = 0;
  int rest_ = 0, rested_ = 0;
  double drive_ = 0, goal_ = 0, highest_load_ = 0, breaks_ = 0, breaks_since_rise_ = 0;
};

// The steps in which waves along a body take away the stretch that scaling gives to a part that turns.
double turning_steps(const Bench& bench) {
  constexpr double round_trips = 3;
  const Lattice& lattice = bench.body.lattice;
  return round_trips * 2 * std::max({lattice.columns, lattice.rows, lattice.layers}) / bench.wave_speed;
}

// Raises the drive in motion to near the first break: by `rise` a step, or else by `share` of itself.
struct MoveUp {
  double drive, rise, share;

  std::optional<Move> operator()(Bench& bench) {
    constexpr double cautious_level = 0.8;
    const double highest = bench.last.highest_load, level = share > 0 ? cautious_level : near_breaking;
    if (bench.last.broken > 0 || highest > near_breaking)
      return bench.hand_over(Method::of(CrackGrowth(bench, drive)));
    const double step = rise + drive * share * (highest > cautious_level ? 0.25 : 1);
    const double next = std::min(bench.recorder.last_drive(), drive + step);
    return Move::scaled(Moment::moving, drive, next, {.retention = 1 - damping, .watched_level = level});
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(drive, rise, share);
  }
};

// Scales the static solution until some bond is at `level` of breaking.
struct ScaleUp {
  double drive, level;
  bool is_soft;
  bool has_looked = false;

  // `reached` says how near to breaking that bond is.
  Method then(const Bench& bench, double reached) const {
    if (is_soft) return rest_to_rest(bench, drive);
    if (!bench.rig.turns) return Method::of(CrackGrowth(bench, drive));
    // Scaling stretches a part that turns, by half the square of its angle. So most of the way is made in
    // motion.
    return Method::of(MoveUp{drive, drive / reached / turning_steps(bench), 0});
  }

  std::optional<Move> operator()(Bench& bench) {
    // Only part of the way each time, since stretch is not quite linear in the load.
    constexpr double share_of_way = 0.6, least_load = 1e-6;
    if (!std::exchange(has_looked, !has_looked)) return Move::in_place(Moment::moving, drive, 0);
    const double highest = bench.last.highest_load;
    if (bench.last.broken > 0) return bench.hand_over(then(bench, 1));
    if (highest > near_breaking * level) return bench.hand_over(then(bench, highest));
    const double whole_way = share_of_way * level / std::max(highest, least_load);
    const double next = std::min(bench.recorder.last_drive(), drive * (1 - share_of_way + whole_way));
    return Move::scaled(Moment::repeated, drive, next, {.retention = 0, .drift = 0});
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(drive, level, is_soft, has_looked);
  }
};

// Brings the static solution near to the first break.
Method approach_first_break(const Bench& bench, double drive) {
  constexpr double turnings = 3;
  const bool turns = bench.rig.turns;
  // No preloaded bond's load is in proportion to the drive, so none tells how far there is to go.
  if (bench.is_preloaded())
    return Method::of(
        MoveUp{drive, 0, turns ? std::min(rise_a_step, turnings / turning_steps(bench)) : rise_a_step});
  return Method::of(ScaleUp{drive, turns ? linear_level : 1, false});
}

// Loads a brittle body with no velocity to choose. A static solve replaces all the loading before the first
// break, and the load rises by scaling the whole displacement field, which sends no waves.
struct ScalingStart : Stateless {
  std::optional<Move> operator()(Bench& bench) const {
    if (!bench.record_rest()) return std::nullopt;
    const double drive = first_drive(bench, 0);
    const auto [firm, converged] = solve_first(bench, drive);
    if (!bench.recorder.has_steps_left()) return std::nullopt;
    if (firm) return bench.hand_over(approach_first_break(bench, drive));
    bench.fall_back_on("from rest to rest, since the sample is soft");
    if (!bench.rig.may_be_slender || bench.is_preloaded() || !converged)
      return bench.hand_over(rest_to_rest(bench, drive));
    // A slender body is slow to come to rest, so it skips the rests at loads that hardly turn it.
    return bench.hand_over(Method::of(ScaleUp{drive, linear_level, true}));
  }
};

}  // namespace

Method scaling() { return Method::of(ScalingStart()); }

}  // namespace firn::model
