#include "model/solver/loading/saving.hpp"

#include <cmath>
#include <stdexcept>

namespace firn::model {
namespace {

// Brings a body to rest under its rig's constant forces, with the drive at zero, and makes that its origin.
// Bonds may break on the way.
class Preload {
 public:
  Preload() = default;
  explicit Preload(Method then) : then_(std::move(then)) {}

  std::optional<Move> operator()(Bench& bench) {
    if (!std::exchange(has_begun_, true)) {
      if (bears_it_unharmed(bench)) return finish(bench);
      // The machine's holds would otherwise jump to where the weight will have left them.
      if (bench.loading.gravity > 0) solve(bench, first_share);
    }
    const std::function<double()>& work = bench.instruments.constant_work;
    const double first_period = std::max(shortest_period, 4 * bench.settling_steps());
    if (elastic_work_ != 0 && bench.recorder.damage().has_begun() && !(work() < collapse * elastic_work_)) {
      bench.recorder.fail_in_preload();
      return std::nullopt;
    }
    if (settling_ && has_settled(work)) {
      if (share_ == 1) return finish(bench);
      elastic_work_ = work() / share_;
      settling_.reset();
    }
    if (!bench.last.reactions.empty() && !settling_ && share_ < 1) {
      // Scaling sends no waves. It slows down towards the end, where bonds may break.
      const double scale = std::min(1 / share_, 1 + least_rise / std::sqrt(share_));
      return step(first_period, scale, std::exchange(share_, scale == 1 / share_ ? 1 : share_ * scale));
    }
    if (!settling_) settling_ = {first_period};
    if (settling_->steps++ == 0) settling_->first_work = work();
    return step(settling_->period, 1, share_);
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(then_, has_begun_, settling_, share_, elastic_work_);
  }

 private:
  // Of the forces: so little that nothing breaks, and the least by which they rise in a step.
  static constexpr double first_share = 1e-3, least_rise = 0.01;
  // At rest, the displacement changes by under these shares in a period.
  static constexpr double rough_rest = 0.02, fine_rest = 1e-3;
  // A step takes this, over the period, from each velocity, which damps that vibration about critically.
  static constexpr double friction = 10, shortest_period = 100;
  static constexpr int most_periods = 20;
  // A damaged body has given way once it has moved this many times as far as an intact one would.
  static constexpr double collapse = 3;

  struct Settling {
    double period, first_work;  // the former in steps
    int steps, periods;

    template <class Archive>
    void serialize(Archive& archive) {
      archive(period, first_work, steps, periods);
    }
  };

  static Move step(double period, double scale, double share) {
    return {Moment::preload, 0, {.retention = 1 - friction / period, .scale = scale, .preload = share}};
  }

  static SolveReport solve(Bench& bench, double share) {
    const bool has_grids = bench.body.is_frictional() || bench.loading.mode != Loading::Mode::dynamic;
    return solve_elastically(bench.engine, bench.body, bench.rig,
                             {.solver = has_grids ? Solver::multigrid : Solver::plain, .preload = share},
                             [&] { return bench.count_iteration(); });
  }

  // A frictional body is linear until something gives way, so one solve will usually do.
  static bool bears_it_unharmed(Bench& bench) {
    Engine& engine = bench.engine;
    if (!bench.body.is_frictional() || !bench.body.parted.empty()) return false;
    if (solve(bench, 1).end == SolveReport::End::converged &&
        engine.step(Move::in_place(Moment::repeated, 0, 1).motion).highest_load < 1)
      return true;
    const std::vector<double> zeros(bench.body.lattice.nodes() * bench.body.lattice.dimensions);
    engine.set_state({zeros, zeros});
    return false;
  }

  // A slower vibration than expected is overdamped, so it cannot overshoot. It is given ever longer periods.
  bool has_settled(const std::function<double()>& work) {
    auto& [period, first_work, steps, periods] = *settling_;
    if (steps < period) return false;
    if (std::abs(work() - first_work) <= (share_ < 1 ? rough_rest : fine_rest) * std::abs(first_work))
      return true;
    if (++periods == most_periods)
      throw std::runtime_error(
          "the sample finds no rest under its constant load; hold it more firmly, or lower that load");
    period *= 1.4;
    steps = 0;
    return false;
  }

  std::optional<Move> finish(Bench& bench) {
    Engine& engine = bench.engine;
    // What is left of the vibration would be magnified as the drive scales the displacements.
    if (bench.loading.mode != Loading::Mode::dynamic && settling_) {
      // Usually only rounding is left well before this.
      constexpr int most_evaluations = 100;
      require_sound(solve_nonlinearly(bench, 0, 0, most_evaluations));
      if (!bench.recorder.has_steps_left()) return std::nullopt;
    }
    const std::vector<double> origin = engine.displacements();
    engine.set_state({.velocities = std::vector<double>(origin.size()), .origin = origin});
    bench.recorder.end_preload(present_load(engine, bench.rig));
    return bench.hand_over(then_);
  }

  Method then_;
  bool has_begun_ = false;
  std::optional<Settling> settling_;
  double share_ = first_share, elastic_work_ = 0;
};

}  // namespace

Method preload(Method then) { return Method::of(Preload(std::move(then))); }

}  // namespace firn::model
