#include "model/solver/loading/saving.hpp"

#include <cmath>

namespace firn::model {

double travel_at(const Loading& loading, double time) {
  const double ramp = loading.ramp_time;
  return loading.velocity * (time < ramp ? time * time / (2 * ramp) : time - ramp / 2);
}

double time_to_travel(const Loading& loading, double travel) {
  const double cruise = travel / loading.velocity, ramp = loading.ramp_time;
  return cruise > ramp / 2 ? cruise + ramp / 2 : std::sqrt(2 * cruise * ramp);
}

namespace {

Move at_speed(const Bench& bench, double now, double next) {
  // Steady sliding feeds a squeal, which real faces damp. Left to grow, it would take the friction away.
  // This adds less to the load than one wave of the drive does.
  const bool slides = bench.last.flows && bench.body.shear.friction && bench.loading.duration == 0;
  constexpr double friction = 0.2;
  return {
      Moment::moving, now, {.drive = next, .retention = slides ? 1 - friction / bench.damping_steps() : 1}};
}

struct SteadyDrive {
  std::int64_t step = 0;

  std::optional<Move> operator()(Bench& bench) {
    const auto drive = [&] {
      return travel_at(bench.loading, static_cast<double>(step) * bench.time_step) /
             bench.body.lattice.spacing;
    };
    const double now = drive();
    ++step;
    return at_speed(bench, now, drive());
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(step);
  }
};

// The drive slows down before each goal of its path, as gently as it sets off.
struct TurningDrive {
  double drive = 0, start = 0, goal = 0;
  std::int64_t step = 0;  // of this leg
  bool has_arrived = false;

  std::optional<Move> operator()(Bench& bench) {
    const DrivePath& path = bench.recorder.path();
    if (has_arrived && path.turns_at(drive)) bench.recorder.turn();
    if (goal != path.goal()) *this = {drive, drive, path.goal()};
    has_arrived = drive == goal;

    const Loading& loading = bench.loading;
    const double spacing = bench.body.lattice.spacing, time = static_cast<double>(++step) * bench.time_step;
    const double braking = std::max(0.0, time - std::abs(goal - start) * spacing / loading.velocity);
    const double way = (travel_at(loading, time) - (braking > 0 ? travel_at(loading, braking) : 0)) / spacing;
    const double next = braking > loading.ramp_time ? goal : start + std::copysign(way, goal - start);
    return at_speed(bench, std::exchange(drive, next), next);
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(drive, start, goal, step, has_arrived);
  }
};

struct SuddenForces {
  std::optional<double> start;

  std::optional<Move> operator()(Bench& bench) {
    const double drive = bench.instruments.sudden_drive();
    start = start.value_or(drive);
    return Move{Moment::moving, drive - *start};
  }

  template <class Archive>
  void serialize(Archive& archive) {
    archive(start);
  }
};

}  // namespace

Method dynamic_loading(const Loading& loading, std::int64_t step) {
  return loading.path.empty() ? Method::of(SteadyDrive{step}) : Method::of(TurningDrive());
}

Method sudden_loading() { return Method::of(SuddenForces()); }

}  // namespace firn::model
