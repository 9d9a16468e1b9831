// One solve of linear elasticity, which is scaled to the first damage or to the stop. No bond breaks.
#include "model/solver/loading/saving.hpp"

#include <boost/math/tools/toms748_solve.hpp>

#include "model/solver/observe/elastic_limit.hpp"

namespace firn::model {
namespace {

struct Solution {
  std::vector<double> displacements;
  double load = 0;

  void add(double times, const Solution& other) {
    displacements.resize(other.displacements.size());
    for (std::size_t i = 0; i < displacements.size(); ++i) displacements[i] += times * other.displacements[i];
    load += times * other.load;
  }
};

// For a unit of drive, or for the whole preload. Nothing if the steps run out.
std::optional<Solution> solve_for_unit(Bench& bench, ElasticSolve options) {
  using End = SolveReport::End;
  const auto solve = [&](Solver solver) {
    options.solver = solver;
    return solve_elastically(bench.engine, bench.body, bench.rig, options,
                             [&] { return bench.count_iteration(); });
  };
  SolveReport report = solve(Solver::multigrid);
  options.resumes = report.end == End::converged;
  const bool failed = !options.resumes && report.end != End::stopped;
  if (failed) bench.fall_back_on("no coarse grids");
  // The grids may have missed a thin layer or a strut.
  if (failed || (options.resumes && bench.plan.solver == Solver::thorough)) report = solve(Solver::thorough);
  require_sound(report);
  if (report.end == End::stopped || !bench.recorder.has_steps_left()) return std::nullopt;
  Solution unit;
  unit.add(1 / (options.drive + options.preload),
           {bench.engine.displacements(), present_load(bench.engine, bench.rig)});
  return unit;
}

// As rises_to_damage, for a frictional body, whose limits are not linear in the drive. Its engine knows them.
double rises_to_limit(Bench& bench, const Solution& rest, const Solution& rise) {
  const auto excess = [&](double drive) {
    Solution state = rest;
    state.add(drive, rise);
    bench.engine.set_state({std::move(state.displacements)});
    // The first look only finds the bonds that are worth a second.
    const Motion look = Move::in_place(Moment::repeated, drive, 1).motion;
    bench.engine.step(look);
    return bench.engine.step(look).highest_load - 1;
  };
  double low = 0, high = linear_drive(bench.body, bench.rig, 1), below = excess(low), above = excess(high);
  if (below > 0) return 0;
  while (above < 0) {
    if (high > bench.loading.max_strain * bench.rig.gauge_length) return HUGE_VAL;
    // Far past the limit, all bonds would be given a history.
    constexpr double least_growth = 1.1, most_growth = 4;
    low = std::exchange(high, high * std::clamp(1 / (above + 1), least_growth, most_growth));
    below = std::exchange(above, excess(high));
  }
  std::uintmax_t iterations = 20;
  return boost::math::tools::toms748_solve(excess, low, high, below, above,
                                           boost::math::tools::eps_tolerance<double>(16), iterations)
      .first;
}

std::optional<Move> load_elastically(Bench& bench) {
  // Of the constant forces, under which the body is linear.
  constexpr double linear_share = 1e-4;
  const Solid& body = bench.body;
  const Rig& rig = bench.rig;
  Solution state;
  if (bench.is_preloaded()) {
    const std::optional<Solution> rest = solve_for_unit(bench, {.preload = linear_share});
    if (!rest) return std::nullopt;
    state = *rest;
    bench.engine.set_state({state.displacements});
    bench.recorder.end_preload(state.load);
  }
  if (!bench.record_rest()) return std::nullopt;
  const double least_drive = linear_drive(body, rig, 1);
  const std::optional<Solution> unit = solve_for_unit(bench, {.drive = least_drive});
  if (!unit) return std::nullopt;
  if (bench.loading.safeguards.must_be_firm && !bench.is_firm(unit->load, 1)) refuse_loose_sample();
  if (!(unit->load > 0)) require_sound({SolveReport::End::broke_down});

  const double damaging = body.is_frictional()
                              ? rises_to_limit(bench, state, *unit)
                              : rises_to_damage(body, state.displacements, unit->displacements),
               last = bench.recorder.last_drive();
  const double drive = bench.loading.stop_displacement > 0 ? last
                       : rig.own_weight > 0 ? rig.own_weight / body.stress(unit->load, rig.section)
                                            : std::min(last, damaging > 0 ? damaging : least_drive);
  std::optional<double> limit;
  if (damaging > 0 && damaging <= bench.loading.max_strain * rig.gauge_length)
    limit = state.load + damaging * unit->load;
  if (damaging == 0) bench.recorder.note_damage_by_preload();

  const auto field_of = [&](const Solution& solution) {
    return stress_field(bench.sample, body, {solution.displacements}, Kinematics::linear);
  };
  state.add(drive, *unit);
  ElasticResult found{.field = field_of(state), .free = free_nodes(body, rig)};
  // The nominal stress is the drive's alone, so the preload must not count in its concentration.
  const std::optional<double> largest = bench.is_preloaded() ? largest_stress(field_of(*unit), found.free)
                                                             : largest_stress(found.field, found.free);
  if (largest)
    found.stress_concentration =
        *largest / body.stress(bench.is_preloaded() ? unit->load : state.load, rig.section);
  if (rig.is_bar) found.apparent_poissons_ratio = apparent_poissons_ratio(body, rig, unit->displacements);
  bench.engine.set_state({std::move(state.displacements)});
  bench.recorder.record_elastic(drive, state.load, limit, std::move(found), bench.instruments);
  bench.show();
  return std::nullopt;
}

struct ElasticLoading : Stateless {
  std::optional<Move> operator()(Bench& bench) const { return load_elastically(bench); }
};

}  // namespace

Method elastic_loading() { return Method::of(ElasticLoading()); }

}  // namespace firn::model
