#include "model/solver/loading/saving.hpp"

#include <cmath>

namespace firn::model {
namespace {

// An elastic body whose drive keeps its speed has a motion without any waves: its static displacements, in
// proportion to the drive. One solve thus stands in for nearly all the steps before the first damage.
struct HeadStart : Stateless {
  std::optional<Move> operator()(Bench& bench) const {
    // Of the drive at the first damage. The rest of the way gives the modulus.
    constexpr double skipped_share = 0.9;
    if (!bench.record_rest()) return std::nullopt;
    const double solved = first_drive(bench, 0);
    solve_first(bench, solved);
    if (!bench.recorder.has_steps_left()) return std::nullopt;
    const double highest = bench.engine.step(Move::in_place(Moment::repeated, solved, 0).motion).highest_load;
    const double goal = skipped_share * solved / highest;

    const Loading& loading = bench.loading;
    const double spacing = bench.body.lattice.spacing, time = time_to_travel(loading, goal * spacing);
    // The waves of a ramp that is still under way are part of the test, and so are those of one that stops
    // before any damage.
    const bool skips = time > loading.ramp_time && goal < bench.recorder.last_drive();
    if (!skips) bench.fall_back_on("from rest");
    const std::int64_t step = skips ? std::llround(time / bench.time_step) : 0;
    const double drive = travel_at(loading, static_cast<double>(step) * bench.time_step) / spacing;
    const double speed = skips ? loading.velocity * bench.time_step / spacing : 0;

    BodyState state{.displacements = bench.engine.displacements()};
    state.velocities = state.displacements;
    for (double& displacement : state.displacements) displacement *= drive / solved;
    for (double& velocity : state.velocities) velocity *= speed / solved;
    bench.engine.set_state(state);
    bench.recorder.set_clock(step);
    return bench.hand_over(dynamic_loading(loading, step));
  }
};

}  // namespace

Method head_start() { return Method::of(HeadStart()); }

}  // namespace firn::model
