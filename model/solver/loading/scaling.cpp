#include "model/solver/loading/scaling.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "model/solver/engine/inertia.hpp"
#include "model/solver/loading/rest_to_rest.hpp"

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

// A drive so small that the bonds are linear, and that one with this share of the mean critical stretch is
// far from breaking.
double linear_drive(const Body& body, const Rig& rig, double share) {
  constexpr double share_of_breaking = 1e-4, largest_linear_stretch = 0.01;
  // Without a guess, the bonds of the driven nodes start with the whole drive in one cell.
  constexpr double most_from_rest = 1e-7;
  const double strain = share_of_breaking * std::min(body.damaging_stretch() * share, largest_linear_stretch);
  return rig.guess ? strain * rig.gauge_length : std::min(strain * rig.gauge_length, most_from_rest);
}

Solver solver_for(const Body& body, const Rig& rig, const Loading& loading) {
  // In a smaller body, the grids cost more than they save.
  constexpr int least_reaches = 12;
  const bool large = rig.settling_length >= least_reaches * body.stencil.reach;
  // The grids would miss a thin layer or a strut.
  return loading.stepping == Stepping::fast && large && !loading.care.reserves ? Solver::multigrid
                                                                               : Solver::plain;
}

// Leaves the body in equilibrium at that drive, unless the report says otherwise.
SolveReport solve_statically(Engine& engine, Recorder& recorder, const Body& body, const Rig& rig,
                             double drive, Solver solver) {
  const auto proceed = [&] { return recorder.count_iteration(); };
  // A preloaded body is not linear about its unloaded state, and may have closed cracks.
  if (rig.has(Hold::Kind::constant)) {
    constexpr double accuracy = 3e-4;
    const auto tolerance = [&](double load) {
      return accuracy * accuracy * std::abs(load - recorder.rest_load()) * drive;
    };
    return engine.statics()->solve(drive, tolerance, [&](double) { return proceed(); });
  }
  SolveReport report = engine.solve_equilibrium(drive, proceed, solver);
  if (solver == Solver::multigrid && report.end != SolveReport::End::converged &&
      report.end != SolveReport::End::stopped)
    return solve_statically(engine, recorder, body, rig, drive, Solver::plain);
  // A very weak bond asks for a drive whose forces underflow. The solve breaks nothing, so it can use a
  // larger one.
  if (const double larger = linear_drive(body, rig, 1);
      report.end == SolveReport::End::broke_down && larger > drive) {
    report = engine.solve_equilibrium(larger, proceed, solver);
    std::vector<double> displacements = engine.displacements();
    for (double& value : displacements) value *= drive / larger;
    engine.set_displacements(displacements);
  }
  return report;
}

// Whether the solve found the body rigid, and its modulus high enough.
bool is_firm(Engine& engine, const Body& body, const Rig& rig, double drive, const SolveReport& report,
             double least_modulus, double rest_load) {
  if (report.end != SolveReport::End::converged) return report.end == SolveReport::End::stopped;
  return body.stress(rig.load(engine.reactions()) - rest_load, rig.section) >=
         least_modulus * drive / rig.gauge_length;
}

// Scales the static solution until some bond is at `level` of breaking. Returns how near that bond is, or
// nothing if the test ends before that.
std::optional<double> scale_up(Engine& engine, Recorder& recorder, double& drive, double level) {
  // Only part of the way each time, since stretch is not quite linear in the load.
  constexpr double share_of_way = 0.6, least_load = 1e-6;
  engine.watch_loads_above(0);
  while (const StepReport* report = recorder.step(drive, {.drive = drive, .retention = 0, .drift = 0})) {
    if (!report->broken.empty()) return 1;
    if (report->highest_load > near_breaking * level) return report->highest_load;
    const double whole_way = share_of_way * level / std::max(report->highest_load, least_load);
    const double next = std::min(recorder.last_drive(), drive * (1 - share_of_way + whole_way));
    engine.step({.drive = next, .retention = 0, .scale = next / drive, .drift = 0});
    drive = next;
  }
  return std::nullopt;
}

// The steps in which waves along a body take away the stretch that scaling gives to a part that turns.
double turning_steps(const Body& body, const Recorder& recorder) {
  constexpr double round_trips = 3;
  const Lattice& lattice = body.lattice;
  return round_trips * 2 * std::max({lattice.columns, lattice.rows, lattice.layers}) / recorder.wave_speed();
}

// Raises the drive by `rise(highest load)` a step, in motion, to near the first break. Returns false if the
// test ends before that.
template <class Rise>
bool move_up(Recorder& recorder, double& drive, Rise rise) {
  for (double highest_load = 0;;) {
    const double next = std::min(recorder.last_drive(), drive + rise(highest_load));
    const StepReport* report =
        recorder.step(drive, {.drive = next, .retention = 1 - damping, .scale = next / drive});
    if (report == nullptr) return false;
    drive = next;
    highest_load = report->highest_load;
    if (!report->broken.empty() || highest_load > near_breaking) return true;
  }
}

// Brings the static solution near to the first break. Returns false if the test ends before that.
bool approach_first_break(Engine& engine, Recorder& recorder, const Body& body, const Rig& rig,
                          double& drive) {
  if (rig.has(Hold::Kind::constant)) {
    // No bond's load is in proportion to the drive, so none tells how far there is to go.
    constexpr double cautious_level = 0.8, turnings = 3;
    const double share =
        rig.turns ? std::min(rise_a_step, turnings / turning_steps(body, recorder)) : rise_a_step;
    engine.watch_loads_above(cautious_level);
    return move_up(recorder, drive,
                   [&](double load) { return drive * share * (load > cautious_level ? 0.25 : 1); });
  }
  if (!rig.turns) return scale_up(engine, recorder, drive, 1).has_value();
  // Scaling stretches a part that turns, by half the square of its angle. So most of the way is made in
  // motion.
  const std::optional<double> level = scale_up(engine, recorder, drive, linear_level);
  if (!level) return false;
  engine.watch_loads_above(near_breaking);
  return move_up(recorder, drive,
                 [rise = drive / *level / turning_steps(body, recorder)](double) { return rise; });
}

}  // namespace

double first_drive(const Recorder& recorder, const Body& body, const Rig& rig, double least_share) {
  // A smaller one would drown in the rounding of what the preload did.
  constexpr double share_after_preload = 0.03;
  if (rig.has(Hold::Kind::constant))
    return std::min(share_after_preload * body.damaging_stretch() * rig.gauge_length, recorder.last_drive());
  double weakest = 1;
  for (const float factor : body.critical_stretch.factors) {
    if (factor > 0) weakest = std::min<double>(weakest, factor);
  }
  return std::min(linear_drive(body, rig, std::max(weakest, least_share)), recorder.last_drive());
}

void refuse_loose_sample() {
  throw std::runtime_error(
      "so many bonds are deleted that the sample is barely rigid, or not at all, and quasi-static loading "
      "cannot follow its loose parts; lower bond_deletion, or use loading = \"dynamic\" with a low velocity");
}

void load_quasi_statically(Engine& engine, Recorder& recorder, const Body& body, const Rig& rig,
                           const Loading& loading, double least_modulus) {
  const Care& care = loading.care;
  if (!recorder.record_rest()) return;
  double drive = first_drive(recorder, body, rig, 0);
  const SolveReport solve =
      solve_statically(engine, recorder, body, rig, drive, solver_for(body, rig, loading));
  const bool firm =
      !care.reserves || is_firm(engine, body, rig, drive, solve, least_modulus, recorder.rest_load());
  if (firm) {
    require_sound(solve);
  } else if (care.must_be_firm) {
    refuse_loose_sample();
  } else if (!rig.has(Hold::Kind::constant) &&
             solve_statically(engine, recorder, body, rig, drive, Solver::thorough).end !=
                 SolveReport::End::converged) {
    // A body that is not rigid has no single solution. It finds its own way from rest.
    engine.set_displacements(std::vector<double>(body.lattice.nodes() * body.lattice.dimensions));
  }
  if (!recorder.has_steps_left()) return;
  // A slender body is slow to come to rest, so it skips the rests at loads that hardly turn it.
  if (!firm && rig.may_be_slender && !rig.has(Hold::Kind::constant) &&
      solve.end == SolveReport::End::converged && !scale_up(engine, recorder, drive, linear_level))
    return;
  if (!firm) return load_from_rest_to_rest(engine, recorder, body, rig, drive);
  if (!approach_first_break(engine, recorder, body, rig, drive)) return;

  engine.watch_loads_above(watched_level);
  // The constants count steps of the lightest_inertia, and a hastened body does as much in fewer.
  const double haste = recorder.wave_speed() / lightest_wave_speed(body);
  const double creep = rise_a_crossing * body.stencil.reach / (2.0 * rig.settling_length) * haste;
  const double crack = body.bonds_across_a_horizon();
  const auto event = static_cast<std::size_t>(std::ceil(crack / events_a_horizon));
  const double longest_rest =
      rig.rings ? settlings_after_a_crack * rig.settling_length / recorder.wave_speed() : 0;
  // Over such rests, damping would take away the vibration that carries a crack past obstacles in a dynamic
  // test.
  const double retention = rig.rings ? 1 : 1 - damping * haste;
  std::size_t breaks = 0;
  double breaks_since_rise = 0;
  // In an uneven body a few bonds may be a whole strut, and in one that rings a few can shake the load.
  const bool starts_calm = loading.stepping == Stepping::fast && !care.reserves && !rig.rings;
  int rest = starts_calm ? calm_resting_steps : resting_steps;
  double goal = drive;
  double highest_load = watched_level;
  for (int rested = 0;;) {
    if (breaks_since_rise > crack) rest = resting_steps;
    if (rested * haste >= rest && rested >= longest_rest * std::min(1.0, breaks_since_rise / crack)) {
      // Straight to where the most loaded bond, vibration included, just breaks.
      goal = drive * std::max(1 + least_rise, just_past_breaking / highest_load);
      breaks_since_rise = 0;
      rested = 0;
    }
    if (rested++ == 0) {
      highest_load = watched_level;
      breaks = 0;
    }
    const double next = std::min(std::clamp(goal, drive * (1 + creep), drive * (1 + rise_a_step * haste)),
                                 recorder.last_drive());
    const StepReport* report =
        recorder.step(drive, {.drive = next, .retention = retention, .scale = next / drive});
    if (report == nullptr) return;
    // From here on, a rise would scale up the vibration that the fall has left, until it passed for a load.
    if (care.discounts_ringing && recorder.load_has_fallen())
      return load_from_rest_to_rest(engine, recorder, body, rig, next);
    highest_load = std::max(highest_load, report->highest_load);
    breaks += report->broken.size();
    breaks_since_rise += static_cast<double>(report->broken.size());
    if (breaks >= event) {
      rested = 0;
      goal = next;
    }
    drive = next;
  }
}

}  // namespace firn::model
