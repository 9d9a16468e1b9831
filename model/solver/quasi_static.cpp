#include "model/solver/quasi_static.hpp"

#include <algorithm>
#include <cmath>

namespace firn::solver {
namespace {

// docs/performance.md says how these were chosen, and how the result compares with slow dynamic loading.
// A step carries a wave about half a horizon, whatever the lattice and the material.
constexpr int resting_steps = 16;          // of rest, after which the load may rise
constexpr double least_rise = 0.005;       // of the load, each time
constexpr double rise_a_crossing = 0.005;  // at least, in the time that a wave needs to cross the sample
constexpr double rise_a_step = 0.01;       // at most, so that a break can halt the rise
constexpr double damping = 0.001;          // a step, of the motion about the scaled field
constexpr double watched_level = 0.9;      // of breaking

// The breaks that end a rest: a small, fixed share of a crack as wide as the horizon. That is one bond for
// m = 4 in 2D; in 3D or with a large m, some bond is nearly always breaking somewhere.
std::size_t least_event(const Body& body) {
  double across_a_cell = 0;
  for (const Bond& bond : body.stencil.bonds) across_a_cell += bond.offset[1];
  const double across_a_horizon = across_a_cell * std::pow(body.stencil.reach, body.lattice.dimensions - 1);
  return static_cast<std::size_t>(std::ceil(across_a_horizon / 300));
}

// Scales the static solution up to the first break. Returns false if the test ends before that.
bool approach_first_break(Engine& engine, Recorder& recorder, double& top) {
  engine.watch_loads_above(0);
  while (true) {
    const StepReport& report = engine.step({.top = top, .retention = 0, .drift = 0});
    if (!recorder.record(top, report)) return false;
    if (!report.broken.empty() || report.highest_load > 0.98) return true;
    // Only part of the way each time, since stretch is not quite linear in the load.
    const double next =
        std::min(recorder.last_top(), top * (0.4 + 0.6 / std::max(report.highest_load, 1e-6)));
    engine.step({.top = next, .retention = 0, .scale = next / top, .drift = 0});
    top = next;
  }
}

}  // namespace

void load_quasi_statically(Engine& engine, Recorder& recorder, const Body& body) {
  if (!recorder.record(0, {})) return;
  // So small that the bonds are linear, and that none can break during the solve.
  double weakest = 1;
  for (const float factor : body.critical_stretch.factors) {
    if (factor > 0) weakest = std::min<double>(weakest, factor);
  }
  const double strain = 1e-4 * std::min(body.critical_stretch.mean * weakest, 0.01);
  double top = std::min(strain * body.gauge_rows(), recorder.last_top());
  engine.solve_equilibrium(top, [&] { recorder.count_step(); });
  if (!approach_first_break(engine, recorder, top)) return;

  engine.watch_loads_above(watched_level);
  const Lattice& lattice = body.lattice;
  const double creep = rise_a_crossing * body.stencil.reach /
                       (2.0 * std::max({lattice.rows, lattice.columns, lattice.layers}));
  const std::size_t event = least_event(body);
  std::size_t breaks = 0;
  double goal = top;
  double highest_load = watched_level;
  for (int rested = 0;;) {
    if (rested >= resting_steps) {
      // Straight to where the most loaded bond, vibration included, just breaks.
      goal = top * std::max(1 + least_rise, 1.001 / highest_load);
      rested = 0;
    }
    if (rested++ == 0) {
      highest_load = watched_level;
      breaks = 0;
    }
    const double next =
        std::min(std::clamp(goal, top * (1 + creep), top * (1 + rise_a_step)), recorder.last_top());
    const StepReport& report = engine.step({.top = next, .retention = 1 - damping, .scale = next / top});
    if (!recorder.record(top, report)) return;
    highest_load = std::max(highest_load, report.highest_load);
    breaks += report.broken.size();
    if (breaks >= event) {
      rested = 0;
      goal = next;
    }
    top = next;
  }
}

}  // namespace firn::solver
