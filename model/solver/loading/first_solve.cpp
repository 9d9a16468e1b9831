#include "model/solver/loading/method.hpp"

#include <stdexcept>

#include "model/solver/linear/lbfgs.hpp"

namespace firn::model {
namespace {

// Leaves the body in equilibrium at that drive, unless the report says otherwise.
SolveReport solve_statically(Bench& bench, double drive, Solver solver) {
  using End = SolveReport::End;
  Engine& engine = bench.engine;
  // A preloaded body is not linear about its unloaded state, and may have closed cracks.
  if (bench.is_preloaded() && !bench.body.is_frictional()) {
    constexpr double accuracy = 3e-4;
    return solve_nonlinearly(bench, drive, accuracy);
  }
  const auto solve = [&](double at) {
    return solve_elastically(engine, bench.body, bench.rig, {at, solver},
                             [&] { return bench.count_iteration(); });
  };
  SolveReport report = solve(drive);
  if (solver == Solver::multigrid && report.end != End::converged && report.end != End::stopped) {
    bench.fall_back_on("no coarse grids");
    return solve_statically(bench, drive, Solver::plain);
  }
  // A very weak bond asks for a drive whose forces underflow. The solve breaks nothing, so it can use a
  // larger one.
  if (const double larger = linear_drive(bench.body, bench.rig, 1);
      report.end == End::broke_down && larger > drive) {
    bench.fall_back_on("a solve at a larger drive");
    report = solve(larger);
    std::vector<double> displacements = engine.displacements();
    for (double& value : displacements) value *= drive / larger;
    engine.set_state({std::move(displacements)});
  }
  return report;
}

// Whether the solve found the body rigid, and its modulus high enough.
bool is_firm(Bench& bench, double drive, const SolveReport& report) {
  if (report.end != SolveReport::End::converged) return report.end == SolveReport::End::stopped;
  return bench.is_firm(present_load(bench.engine, bench.rig) - bench.recorder.rest_load(), drive);
}

}  // namespace

SolveReport solve_nonlinearly(Bench& bench, double drive, double accuracy, int most_evaluations) {
  const auto tolerance = [&](double load) {
    return accuracy * accuracy * std::abs(load - bench.recorder.rest_load()) * drive;
  };
  int evaluations = 0;
  return Statics(bench.engine, bench.rig, bench.body.lattice)
      .solve(bench.engine, bench.body, bench.rig, drive, tolerance,
             [&](double) { return ++evaluations <= most_evaluations && bench.count_iteration(); });
}

double linear_drive(const Solid& body, const Rig& rig, double share) {
  constexpr double share_of_breaking = 1e-4, largest_linear_stretch = 0.01;
  // Without a guess, the bonds of the driven nodes start with the whole drive in one cell.
  constexpr double most_from_rest = 1e-7;
  const double strain = share_of_breaking * std::min(body.damaging_stretch() * share, largest_linear_stretch);
  return rig.guess ? strain * rig.gauge_length : std::min(strain * rig.gauge_length, most_from_rest);
}

double first_drive(const Bench& bench, double least_share) {
  const Solid& body = bench.body;
  // A smaller one would drown in the rounding of what the preload did.
  constexpr double share_after_preload = 0.03;
  if (bench.is_preloaded())
    return std::min(share_after_preload * body.damaging_stretch() * bench.rig.gauge_length,
                    bench.recorder.last_drive());
  double weakest = 1;
  for (const float factor : body.critical_stretch.factors) {
    if (factor > 0) weakest = std::min<double>(weakest, factor);
  }
  return std::min(linear_drive(body, bench.rig, std::max(weakest, least_share)), bench.recorder.last_drive());
}

void refuse_loose_sample() {
  throw std::runtime_error(
      "so many bonds are deleted that the sample is barely rigid, or not at all, and quasi-static loading "
      "cannot follow its loose parts; lower bond_deletion, or use loading = \"dynamic\" with a low velocity");
}

std::pair<bool, bool> solve_first(Bench& bench, double drive) {
  const Safeguards& safeguards = bench.loading.safeguards;
  // A frictional body is linear, and its solve leaves the preload out.
  const std::vector<double> rest = bench.is_preloaded() && bench.body.is_frictional()
                                       ? bench.engine.displacements()
                                       : std::vector<double>();
  const SolveReport solve = solve_statically(bench, drive, bench.plan.solver);
  if (!rest.empty()) {
    std::vector<double> both = bench.engine.displacements();
    std::ranges::transform(both, rest, both.begin(), std::plus());
    bench.engine.set_state({std::move(both)});
  }
  const bool firm = !safeguards.residual_strength || is_firm(bench, drive, solve);
  if (firm) {
    require_sound(solve);
  } else if (safeguards.must_be_firm) {
    refuse_loose_sample();
  } else if (!bench.is_preloaded() &&
             solve_statically(bench, drive, Solver::thorough).end != SolveReport::End::converged) {
    // A body that is not rigid has no single solution. It finds its own way from rest.
    bench.fall_back_on("no first solve");
    bench.engine.set_state({std::vector<double>(bench.body.lattice.nodes() * bench.body.lattice.dimensions)});
  }
  return {firm, solve.end == SolveReport::End::converged};
}

}  // namespace firn::model
