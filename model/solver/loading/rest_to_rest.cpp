#include "model/solver/loading/rest_to_rest.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace firn::model {
namespace {

class Relaxation {
 public:
  Relaxation(Engine& engine, Recorder& recorder, const Body& body, const Rig& rig, double drive)
      : engine_(engine), recorder_(recorder), body_(body), rig_(rig), drive_(drive) {
    for (std::size_t node = 0; node < body.lattice.nodes(); ++node) {
      if (!body.is_breakable(node)) continue;
      weakest_bond_ = std::min(weakest_bond_, body.stiffness[node] * body.stretch_at(node));
    }
  }

  void run() {
    engine_.watch_loads_above(watched_level);
    while (come_to_rest()) {
      const StepReport* report = recorder_.step_at_rest(drive_);
      if (report == nullptr) return;
      const double push = push_at(rig_.load(report->reactions));
      const double room = just_short / std::max(watched_level, report->highest_load);
      if (!(room > 1 + push ? rise(room, true) : rise(1 + push, false))) return;
    }
  }

 private:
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
  static constexpr double free_settlings = 2;
  // Then a step takes this, over the steps so far, from each velocity. That stills every vibration within a
  // few of its own periods, so none needs to be known.
  static constexpr double friction = 3;
  // At rest, the kinetic energy is this share of the strain energy, and the reactions balance to this share.
  static constexpr double still_share = 1e-5, balance_share = 0.02;
  // Far under the peak, a load need not be known so well.
  static constexpr double far_under_peak = 0.25, rough_still_share = 1e-3;
  static constexpr int steps_between_looks = 4;
  static constexpr double most_settlings = 3000;

  // The least rise, which goes a quarter of the way to the peak.
  double push_at(double load) const {
    return load > 0 ? std::clamp((recorder_.peak_load() / load - 1) / 4, small_push, large_push) : large_push;
  }

  // Scales the displacements by `factor`. Returns whether the test goes on.
  bool rise(double factor, bool short_of_breaking) {
    const double goal = std::min(drive_ * factor, recorder_.last_drive());
    const double share = std::min(share_a_step, (factor - 1) / least_steps);
    const double most = stretch_a_step * body_.damaging_stretch() * rig_.gauge_length;
    while (drive_ < goal) {
      const double next = std::min(goal, drive_ + std::min(most, drive_ * share));
      const StepReport* report = recorder_.pass(drive_, {.drive = next, .scale = next / drive_});
      if (report == nullptr) return false;
      drive_ = next;
      if (short_of_breaking && (report->highest_load > just_short || !report->broken.empty())) break;
    }
    return true;
  }

  // 1 at the most that counts as rest.
  double unrest(const StepReport& report) const {
    const double peak = recorder_.peak_load(), now = rig_.load(report.reactions);
    const double load = std::max({now, peak / 2, weakest_bond_});
    const double share = std::abs(now) < far_under_peak * peak ? rough_still_share : still_share;
    // What the reactions lack of balance shows a heavy part that has yet to move.
    std::array<double, 3> sums{};
    for (std::size_t i = 0; i < rig_.holds.size(); ++i) sums[rig_.holds[i].axis] += report.reactions[i];
    return std::max(engine_.kinetic_energy() / (share * load * drive_ / 2),
                    std::hypot(sums[0], sums[1], sums[2]) / (balance_share * load));
  }

  // Returns whether the test goes on.
  bool come_to_rest() {
    // Since the last break.
    struct {
      int free = free_steps, damped = free_steps, next_verdict = 2 * free_steps;
      double unrest =
          0;  // the largest since the last verdict, since a vibration is still at its turning points
    } calm;
    for (double breaks = 0; calm.damped < most_settlings * settling_steps_;) {
      const bool free = calm.free-- > 0;
      const double retention = free ? 1 : 1 - friction / ++calm.damped;
      const StepReport* report = recorder_.pass(drive_, {.drive = drive_, .retention = retention});
      if (report == nullptr) return false;
      if (!report->broken.empty()) {
        breaks += static_cast<double>(report->broken.size());
        const double swing = free_settlings * settling_steps_ * std::min(1.0, breaks / crack_);
        calm = {.free = free_steps + static_cast<int>(swing)};
      } else if (!free && calm.damped % steps_between_looks == 0) {
        calm.unrest = std::max(calm.unrest, unrest(*report));
        if (calm.damped < calm.next_verdict) continue;
        if (std::exchange(calm.unrest, 0) <= 1) return true;
        calm.next_verdict += calm.next_verdict / 3;
      }
    }
    throw std::runtime_error(
        "quasi-static loading cannot bring this sample to rest, because it is barely rigid or its contrast "
        "is "
        "extreme; use loading = \"dynamic\" with a low velocity");
  }

  Engine& engine_;
  Recorder& recorder_;
  const Body& body_;
  const Rig& rig_;
  double drive_;
  double crack_ = body_.bonds_across_a_horizon();
  double settling_steps_ = rig_.settling_length / recorder_.wave_speed();
  double weakest_bond_ = std::numeric_limits<double>::max();  // its force at breaking
};

}  // namespace

void load_from_rest_to_rest(Engine& engine, Recorder& recorder, const Body& body, const Rig& rig,
                            double drive) {
  Relaxation(engine, recorder, body, rig, drive).run();
}

}  // namespace firn::model
