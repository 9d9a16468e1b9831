#include "model/solver/observe/residual_strength.hpp"

#include <algorithm>

#include "model/solver/observe/cut_capacity.hpp"
#include "model/solver/body/load_path.hpp"

namespace firn::model {
namespace {

// A search for a cut costs about as much as five steps.
constexpr std::int64_t steps_between_searches = 50;
// A window must outlast the slowest vibration: it has this many settling times, and this share of the test.
constexpr double settlings_a_window = 4, window_share = 0.25;
// A slack string of bonds has no stiffness until it is taut, and then may carry a peak of this many bonds.
constexpr double bonds_in_a_string = 20;
constexpr double least_pressed_share = 0.1;  // of the peak

}  // namespace

Reserves::Reserves(const Body& body, const Rig& rig, const Engine& engine, double settling_steps)
    : body_(body), rig_(rig), engine_(engine), settling_steps_(settling_steps), intact_(body.bond_bits) {
  double nodes = 0;
  for (std::size_t node = 0; node < body.lattice.nodes(); ++node) {
    if (!body.is_breakable(node)) continue;
    const double stretch = body.stretch_at(node);
    nodes += 1;
    far_drive_ += far_past_failure * stretch * rig.gauge_length;
    bond_strength_ += body.stiffness[node] * stretch;
  }
  far_drive_ /= std::max(1.0, nodes);
  bond_strength_ /= std::max(1.0, nodes);
}

void Reserves::note(const std::vector<BrokenBond>& broken) {
  for (const BrokenBond& bond : broken) {
    const std::array<int, 3> from = body_.lattice.position(bond.from), to = body_.lattice.position(bond.to);
    const std::size_t b = body_.stencil.index_of({to[0] - from[0], to[1] - from[1], to[2] - from[2]});
    intact_[b / 32 * body_.lattice.nodes() + bond.from] &= ~(1U << b % 32);
    unsearched_damage_ = true;
  }
}

bool Reserves::find_cut(const State& state) {
  next_search_ = state.step + steps_between_searches;
  if (!rig_.presses && cut_capacity(body_, rig_, intact_, engine_, state.drive) < state.peak_load)
    return true;
  return std::exchange(unsearched_damage_, false) && load_path(body_, rig_, intact_, rig_.hinge).empty();
}

// Damage only lowers load / drive, so that ratio bounds the load at any later drive. The half allows for
// parts that stiffen as they turn.
bool Reserves::is_too_soft(const State& state) const {
  return window_ && window_->count > 0 &&
         window_->sum / window_->count * std::max(far_drive_, state.drive) < state.peak_load / 2;
}

bool Reserves::are_spent(const State& state) {
  if (window_ && window_->peak_load != state.peak_load) {
    window_.reset();
    first_secant_.reset();
  }
  if (!window_ && !state.fallen) return false;
  if (is_cut_through(state)) return true;
  if (window_ && state.step >= window_->end && state.fallen) {
    if (state.peak_load > bonds_in_a_string * bond_strength_ && is_too_soft(state)) return true;
    const double secant = window_->sum / window_->count;
    // Pieces that are pressed together never part. They are spent if they go on giving way, or carry next to
    // nothing.
    if (rig_.presses && (secant < first_secant_.value_or(0) / 2 ||
                         secant * state.drive < least_pressed_share * state.peak_load))
      return true;
    first_secant_ = first_secant_.value_or(secant);
    window_.reset();
  }
  if (!window_) {
    const double length =
        std::max(settlings_a_window * settling_steps_, window_share * static_cast<double>(state.step));
    window_ = {.peak_load = state.peak_load, .end = state.step + static_cast<std::int64_t>(length)};
  }
  window_->sum += state.load / state.drive;
  window_->count += 1;
  return false;
}

bool Reserves::are_spent_in_motion(const State& state) {
  if (state.step != swing_.last_step + 1) swing_ = {};
  swing_ = {state.step, swing_.sum + state.load, swing_.count + 1};
  const bool is_slack = swing_.count > settlings_a_window * settling_steps_ &&
                        swing_.sum / swing_.count < least_pressed_share * state.peak_load;
  return is_slack || is_cut_through(state);
}

bool Reserves::are_spent_at_end(const State& state) {
  return state.fallen && (find_cut(state) || (state.drive >= far_drive_ / 2 && is_too_soft(state)));
}

}  // namespace firn::model
