#include "model/solver/observe/residual_strength.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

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

// A load that the body can never exceed: that of all intact bonds across some cut between its fixtures, each
// at its breaking force and along the load. The cuts tried are contours of the displacement, which crowd
// into an open crack. Infinite for a rig that holds by means, since its parts turn instead. `bond_bits` are
// laid out as the body's own.
double cut_capacity(const Solid& body, const Rig& rig, std::span<const std::uint32_t> bond_bits,
                    const Engine& engine, double drive) {
  constexpr int contours = 15;
  const auto driven = std::ranges::find_if(rig.holds, [](const Hold& hold) { return hold.travel != 0; });
  if (driven == rig.holds.end() || std::ranges::count(rig.holds, Hold::Kind::mean, &Hold::kind) > 0)
    return HUGE_VAL;

  const Lattice& lattice = body.lattice;
  const std::vector<double> displacements = engine.displacements();
  std::vector<std::uint8_t> bands(lattice.nodes());  // the contours below each node
  for (std::size_t node = 0; node < bands.size(); ++node) {
    const double share = displacements[node * lattice.dimensions + driven->axis] / (driven->travel * drive);
    bands[node] =
        static_cast<std::uint8_t>(share > 0 ? std::min<double>(contours, share * (contours + 1)) : 0);
  }

  std::array<double, contours + 1> capacities{};  // at first, by how much each exceeds the one before
  for_each_span(body, [&](std::size_t b, std::size_t from, std::size_t to, int count) {
    const std::uint32_t* bits = &bond_bits[b / 32 * lattice.nodes()];
    for (; count-- > 0; ++from, ++to) {
      if (bands[from] == bands[to] || (bits[from] >> b % 32 & 1) == 0) continue;
      const double force = body.most_force(b, from, to);
      capacities[std::min(bands[from], bands[to])] += force;
      capacities[std::max(bands[from], bands[to])] -= force;
    }
  });
  std::partial_sum(capacities.begin(), capacities.end(), capacities.begin());
  return *std::min_element(capacities.begin(), capacities.end() - 1);
}

}  // namespace

ResidualStrength::ResidualStrength(const Solid& body, const Rig& rig, double settling_steps)
    : body_(body), rig_(rig), settling_steps_(settling_steps), intact_(body.bond_bits) {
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

void ResidualStrength::note(const std::vector<BrokenBond>& broken) {
  for (const BrokenBond& bond : broken) {
    const std::array<int, 3> from = body_.lattice.position(bond.from), to = body_.lattice.position(bond.to);
    const std::size_t b = body_.stencil.index_of({to[0] - from[0], to[1] - from[1], to[2] - from[2]});
    intact_[b / 32 * body_.lattice.nodes() + bond.from] &= ~(1U << b % 32);
    unsearched_damage_ = true;
  }
}

bool ResidualStrength::find_cut(const State& state, const Engine& engine) {
  next_search_ = state.step + steps_between_searches;
  if (!rig_.presses && cut_capacity(body_, rig_, intact_, engine, state.drive) < state.peak_load) return true;
  return std::exchange(unsearched_damage_, false) && load_path(body_, rig_, intact_, rig_.hinge).empty();
}

// Damage only lowers load / drive, so that ratio bounds the load at any later drive. The half allows for
// parts that stiffen as they turn.
bool ResidualStrength::is_too_soft(const State& state) const {
  return window_ && window_->count > 0 &&
         window_->sum / window_->count * std::max(far_drive_, state.drive) < state.peak_load / 2;
}

bool ResidualStrength::is_spent(const State& state, const Engine& engine) {
  if (window_ && window_->peak_load != state.peak_load) {
    window_.reset();
    first_secant_.reset();
  }
  if (!window_ && !state.fallen) return false;
  if (is_cut_through(state, engine)) return true;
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

bool ResidualStrength::is_spent_in_motion(const State& state, const Engine& engine) {
  if (state.step != swing_.last_step + 1) swing_ = {};
  swing_ = {state.step, swing_.sum + state.load, swing_.count + 1};
  const bool is_slack = swing_.count > settlings_a_window * settling_steps_ &&
                        swing_.sum / swing_.count < least_pressed_share * state.peak_load;
  return is_slack || is_cut_through(state, engine);
}

bool ResidualStrength::is_spent_at_end(const State& state, const Engine& engine) {
  return state.fallen && (find_cut(state, engine) || (state.drive >= far_drive_ / 2 && is_too_soft(state)));
}

}  // namespace firn::model
