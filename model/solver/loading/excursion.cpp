#include <cmath>

#include "model/solver/linear/lbfgs.hpp"
#include "model/solver/loading/saving.hpp"

// The part of a path that lies under the farthest drive so far, in quasi-static loading. It begins where the
// drive turns back, and returns the body to the method that it interrupted when the drive is there again.
namespace firn::model {
namespace {

// The last move of an excursion, which tells the method what the body is like now.
Move give_back(Bench& bench, Method method, Moment moment, double drive) {
  bench.hand_over(std::move(method));
  return Move::in_place(moment, drive, 0);
}

// Damage leaves no lasting strain. So each state is near the one at the turn, scaled, and a solve does the
// rest.
class StaticExcursion {
 public:
  StaticExcursion() = default;
  StaticExcursion(Method then, double drive, bool is_at_rest)
      : then_(std::move(then)), drive_(drive), is_at_rest_(is_at_rest) {}

  std::optional<Move> operator()(Bench& bench) {
    const DrivePath& path = bench.recorder.path();
    if (top_.empty()) {
      // A crack that is running at the turn runs its course first.
      if (!std::exchange(is_at_rest_, true) || bench.last.broken > 0) return relax(bench);
      BodyState state = bench.engine.state();
      top_ = std::move(state.displacements);
      origin_ = std::move(state.origin);
      origin_.resize(top_.size());
    } else {
      has_changed_ = has_changed_ || bench.last.damaged;
    }
    if (path.turns_at(drive_)) bench.recorder.turn();

    const double top = path.farthest(), end = std::min(top, path.goal());
    if (points_left_ == 0) points_left_ = points_a_leg;
    drive_ = std::lerp(drive_, end, 1.0 / points_left_--);
    std::vector<double> scaled(top_.size());
    for (std::size_t i = 0; i < scaled.size(); ++i) scaled[i] = std::lerp(origin_[i], top_[i], drive_ / top);
    bench.engine.set_state({std::move(scaled), std::vector<double>(top_.size())});

    // To solve that state again would only let rounding damage it further.
    if ((drive_ < top || has_changed_) && !relax(bench)) return std::nullopt;
    if (drive_ == top && path.goal() > top) return give_back(bench, then_, Moment::balanced, drive_);
    return Move::in_place(Moment::balanced, drive_, 1);
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(then_, drive_, is_at_rest_, has_changed_, points_left_, top_, origin_);
  }

 private:
  static constexpr int points_a_leg = 5;

  std::optional<Move> relax(Bench& bench) const {
    // Of the peak load.
    constexpr double accuracy = 1e-3;
    const Recorder& recorder = bench.recorder;
    const double energy = std::abs(recorder.peak_load() - recorder.rest_load()) * recorder.last_drive();
    Statics statics(bench.engine, bench.rig, bench.body.lattice);
    statics.start_here(bench.engine, drive_);
    const SolveReport report = statics.solve(
        bench.engine, bench.body, bench.rig, drive_, [&](double) { return accuracy * accuracy * energy; },
        [&](double) { return bench.count_iteration(); });
    require_sound(report);
    if (report.end != SolveReport::End::converged) return std::nullopt;
    return Move::in_place(Moment::balanced, drive_, 1);
  }

  Method then_;
  double drive_ = 0;
  bool is_at_rest_ = false, has_changed_ = false;
  int points_left_ = 0;
  std::vector<double> top_, origin_;  // displacements
};

// A frictional body flows and slips on its way back too, so it has to travel all of that way.
class DampedExcursion {
 public:
  DampedExcursion() = default;
  DampedExcursion(Method then, double drive) : then_(std::move(then)), drive_(drive) {}

  std::optional<Move> operator()(Bench& bench) {
    // Of the farthest drive, in a settling time. The load lags by about as much.
    constexpr double rate = 0.004;
    constexpr double settlings_at_rest = 5;
    const DrivePath& path = bench.recorder.path();
    const double settling = bench.damping_steps();
    const double end = path.retraces(drive_) ? std::min(path.farthest(), path.goal()) : drive_;
    if (drive_ == end && ++rested_ > settlings_at_rest * settling) {
      if (!path.turns_at(drive_)) return give_back(bench, then_, Moment::moving, drive_);
      bench.recorder.turn();
      rested_ = 0;
      return (*this)(bench);
    }
    Motion motion = critically_damped(bench);
    const double most = rate * path.farthest() / settling;
    motion.drive = std::abs(end - drive_) <= most ? end : drive_ + std::copysign(most, end - drive_);
    return Move{Moment::moving, std::exchange(drive_, motion.drive), motion};
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(then_, drive_, rested_);
  }

 private:
  Method then_;
  double drive_ = 0;
  int rested_ = 0;
};

}  // namespace

Method excursion(const Solid& body, Method then, const Move& last) {
  if (body.is_frictional()) return Method::of(DampedExcursion(std::move(then), last.drive));
  return Method::of(StaticExcursion(std::move(then), last.drive, last.moment != Moment::moving));
}

}  // namespace firn::model
