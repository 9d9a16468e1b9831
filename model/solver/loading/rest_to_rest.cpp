#include "model/solver/loading/saving.hpp"

#include <cmath>
#include <limits>
#include <stdexcept>
#include <utility>

namespace firn::model {
namespace {

// Loads a body on in small rises, and lets it come to rest after each. Only those states are points of the
// curve, so this holds also for a body that is slow to settle, or whose parts turn.
class RestToRest {
 public:
  RestToRest() = default;
  RestToRest(const Solid& body, double drive) : drive_(drive), crack_(body.bonds_across_a_horizon()) {
    for (std::size_t node = 0; node < body.lattice.nodes(); ++node) {
      if (!body.is_breakable(node)) continue;
      weakest_bond_ = std::min(weakest_bond_, body.stiffness[node] * body.stretch_at(node));
    }
  }

  std::optional<Move> operator()(Bench& bench) {
    const LastStep& last = bench.last;
    if (stage_ == Stage::settling && has_come_to_rest(bench)) {
      stage_ = Stage::at_rest;
      return Move{Moment::resting, drive_, {.drive = drive_, .watched_level = watched_level}};
    }
    if (stage_ == Stage::at_rest) {
      plan_rise(bench);
    } else if (short_of_breaking_ && (last.highest_load > just_short || last.broken > 0)) {
      goal_ = drive_;
    }
    return drive_ < goal_ ? rise(bench) : settle(bench);
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(drive_, crack_, weakest_bond_, stage_, goal_, share_, breaks_, short_of_breaking_,
            settling_since_, calm_.free, calm_.damped, calm_.next_verdict, calm_.unrest);
  }

 private:
  enum class Stage { rising, settling, at_rest };

  // Shares of breaking.
  static constexpr double watched_level = 0.5, just_short = 0.995;
  // Shares of the drive.
  static constexpr double small_push = 0.01, large_push = 0.15;
  // Scaling stretches a part that turns. So a rise takes a few steps, each of which adds at most these shares
  // of the drive and of the critical stretch, and waves have time to take that stretch away.
  static constexpr double least_steps = 4, share_a_step = 0.02, stretch_a_step = 0.01;
  // After a break nothing is damped for these steps, so that inertia can carry a crack on; and for this many
  // settling times more once it has run a horizon.
  static constexpr int free_steps = 16;
  static constexpr double free_settlings = 2, most_free_settlings = 10;
  // Then a step takes this, over the steps so far, from each velocity. That stills every vibration within a
  // few of its own periods, so none needs to be known.
  static constexpr double friction = 3;
  // At rest, the kinetic energy is this share of the strain energy, and the reactions balance to this share.
  static constexpr double still_share = 1e-5, balance_share = 0.02;
  // Far under the peak, a load need not be known so well.
  static constexpr double far_under_peak = 0.25, rough_still_share = 1e-3;
  static constexpr int steps_between_looks = 4;
  static constexpr double most_settlings = 3000;

  void plan_rise(const Bench& bench) {
    // The least rise goes a quarter of the way to the peak.
    const double load = bench.rig.load(bench.last.reactions);
    const double push = load > 0
                            ? std::clamp((bench.recorder.peak_load() / load - 1) / 4, small_push, large_push)
                            : large_push;
    const double room = just_short / std::max(watched_level, bench.last.highest_load);
    const double factor = std::max(1 + push, room);
    short_of_breaking_ = room > 1 + push;
    goal_ = std::min(drive_ * factor, bench.recorder.last_drive());
    share_ = std::min(share_a_step, (factor - 1) / least_steps);
    stage_ = Stage::rising;
  }

  Move rise(const Bench& bench) {
    const double most = stretch_a_step * bench.body.damaging_stretch() * bench.rig.gauge_length;
    const double next = std::min(goal_, drive_ + std::min(most, drive_ * share_));
    return Move::scaled(Moment::passing, drive_, next, {.watched_level = watched_level});
  }

  Move settle(const Bench& bench) {
    if (std::exchange(stage_, Stage::settling) != Stage::settling) {
      calm_ = {};
      breaks_ = 0;
      settling_since_ = bench.recorder.steps();
    }
    if (calm_.damped >= most_settlings * bench.settling_steps()) {
      throw std::runtime_error(
          "quasi-static loading cannot bring this sample to rest, because it is barely rigid or its contrast "
          "is extreme; use loading = \"dynamic\" with a low velocity");
    }
    const double retention = calm_.free-- > 0 ? 1 : 1 - friction / ++calm_.damped;
    return {
        Moment::passing, drive_, {.drive = drive_, .retention = retention, .watched_level = watched_level}};
  }

  // 1 at the most that counts as rest.
  double unrest(const Bench& bench) const {
    const std::vector<double>& reactions = bench.last.reactions;
    const double peak = bench.recorder.peak_load(), now = bench.rig.load(reactions);
    const double load = std::max({now, peak / 2, weakest_bond_});
    const double share = std::abs(now) < far_under_peak * peak ? rough_still_share : still_share;
    // What the reactions lack of balance shows a heavy part that has yet to move.
    std::array<double, 3> sums{};
    for (std::size_t i = 0; i < bench.rig.holds.size(); ++i) sums[bench.rig.holds[i].axis] += reactions[i];
    return std::max(bench.engine.kinetic_energy() / (share * load * drive_ / 2),
                    std::hypot(sums[0], sums[1], sums[2]) / (balance_share * load));
  }

  bool has_come_to_rest(const Bench& bench) {
    const bool may_swing =
        !bench.loading.limits_swings || static_cast<double>(bench.recorder.steps() - settling_since_) <
                                            most_free_settlings * bench.settling_steps();
    if (bench.last.broken > 0 && may_swing) {
      breaks_ += static_cast<double>(bench.last.broken);
      const double swing = free_settlings * bench.settling_steps() * std::min(1.0, breaks_ / crack_);
      calm_ = {.free = free_steps + static_cast<int>(swing)};
    } else if (calm_.free < 0 && calm_.damped % steps_between_looks == 0) {
      calm_.unrest = std::max(calm_.unrest, unrest(bench));
      if (calm_.damped < calm_.next_verdict) return false;
      if (std::exchange(calm_.unrest, 0) <= 1) return true;
      calm_.next_verdict += calm_.next_verdict / 3;
    }
    return false;
  }

  double drive_ = 0, crack_ = 0;
  double weakest_bond_ = std::numeric_limits<double>::max();  // its force at breaking
  Stage stage_ = Stage::rising;
  double goal_ = 0, share_ = 0, breaks_ = 0;
  bool short_of_breaking_ = false;
  std::int64_t settling_since_ = 0;
  // Since the last break.
  struct {
    int free = free_steps, damped = free_steps, next_verdict = 2 * free_steps;
    double unrest =
        0;  // the largest since the last verdict, since a vibration is still at its turning points
  } calm_;
};

}  // namespace

Method rest_to_rest(const Bench& bench, double drive) { return Method::of(RestToRest(bench.body, drive)); }

}  // namespace firn::model
