#include "worker/compute.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>

#include "common/bytes.hpp"
#include "common/rpc/wire.hpp"
#include "model/parameters/warnings.hpp"
#include "model/solver/inertia.hpp"
#include "model/solver/simd.hpp"

namespace firn::worker {
namespace {

using Clock = std::chrono::steady_clock;

double seconds_since(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

v1::Curve to_wire(const std::vector<solver::CurvePoint>& points) {
  v1::Curve curve;
  for (const solver::CurvePoint& point : points) {
    curve.add_strain(point.strain);
    curve.add_stress(point.stress);
  }
  return curve;
}

Record summarise(const Record& settings, const solver::TestResult& result) {
  constexpr const char* stop_reasons[] = {"failure", "stop_displacement", "max_strain", "max_steps"};
  Record summary{{"outcome", result.broken ? "broken" : "unbroken"},
                 {"stop_reason", stop_reasons[static_cast<int>(result.stop)]},
                 {"peak_stress", result.peak.stress},
                 {"peak_strain", result.peak.strain},
                 {"modulus", result.modulus},
                 {"bonds", static_cast<double>(result.bonds)},
                 {"steps", static_cast<double>(result.steps)},
                 {"simd_target", solver::simd_target()}};
  if (result.time_step > 0) summary.set("time_step", result.time_step);
  if (result.first_damage_stress) summary.set("first_damage_stress", *result.first_damage_stress);
  if (result.work_to_failure) summary.set("work_to_failure", *result.work_to_failure);
  for (const std::string suffix : {"_at_peak", ""}) {
    const solver::Damage& damage = suffix.empty() ? result.final_damage : result.peak_damage;
    summary.set("broken_bonds" + suffix, static_cast<double>(damage.broken_bonds));
    summary.set("mean_damage" + suffix, damage.mean);
    summary.set("max_damage" + suffix, damage.largest);
  }
  std::vector<std::string> warnings = spec::warnings_for(settings, result.peak.stress, result.peak.strain);
  if (result.first_damage_stress &&
      spec::inertia_in_modulus(settings, *result.first_damage_stress, result.modulus)) {
    warnings.emplace_back(
        "the modulus includes inertia, because a bond broke as the grip set off: lower velocity, or use "
        "loading = \"quasi-static\"");
  }
  if (const auto& crack = result.crack) {
    const solver::Lattice lattice = spec::lattice_of(settings);
    for (int axis = 0; axis < lattice.dimensions; ++axis)
      summary.set(std::string("crack_") + "xyz"[axis], crack -> origin[axis]);
    if (settings.number("notch_half_length") > 0) summary.set("crack_through_notch", crack->through_notch);
    if (crack->at_grip) {
      warnings.emplace_back(
          "the sample failed at a grip, which may be the grip's doing: a longer notch or "
          "unbreakable_grips = true moves the crack away");
    }
  }
  if (!warnings.empty()) summary.set("warnings", fmt::format("{}", fmt::join(warnings, "; ")));
  return summary;
}

}  // namespace

field::Map map_from(const v1::Array& array) {
  return spec::make_map({array.shape().begin(), array.shape().end()},
                        {array.values().begin(), array.values().end()});
}

solver::Sample sample_for(const v1::RunSpec& spec, const spec::MapSource& maps) {
  if (spec.solver_version() != solver::numerical_version) {
    throw std::invalid_argument(
        fmt::format("the run is of solver version {} and this firn-worker has {}; use that version of Firn",
                    spec.solver_version(), solver::numerical_version));
  }
  return spec::make_sample(rpc::from_wire(spec.settings()), spec.seed(), maps);
}

v1::RunResult compute(const v1::RunSpec& spec, const spec::MapSource& maps, int threads,
                      const Observer& observer) {
  const auto start = Clock::now();
  const Record settings = rpc::from_wire(spec.settings());
  const solver::TestResult test = run_tensile_test(sample_for(spec, maps), spec::loading_of(settings),
                                                   {spec::precision_of(settings), threads, observer});
  v1::RunResult result;
  *result.mutable_curve() = to_wire(test.curve);
  result.add_peak_damage(compress_floats(test.peak_damage.map));
  result.add_final_damage(compress_floats(test.final_damage.map));
  Record summary = summarise(settings, test);
  summary.set("threads", static_cast<double>(threads));
  summary.set("wall_time", seconds_since(start));
  rpc::to_wire(summary, result.mutable_summary());
  return result;
}

v1::RunProgress describe(const solver::Progress& progress) {
  constexpr std::size_t live_points = 100;
  const solver::CurvePoint& last = progress.curve.last();
  const double peak = progress.curve.peak().stress;
  v1::RunProgress wire;
  wire.set_phase(progress.damage.broken_bonds() == 0 ? "elastic"
                 : last.stress > 0.9 * peak          ? "cracking"
                                                     : "past the peak");
  wire.set_steps(progress.steps);
  wire.set_strain(last.strain);
  wire.set_stress(last.stress);
  wire.set_peak_stress(peak);
  wire.set_broken_bonds(progress.damage.broken_bonds());
  *wire.mutable_curve() = to_wire(progress.curve.thinned(live_points));
  return wire;
}

double measure_speed() {
  const solver::Sample sample{.lattice = {2, 160, 160, 1, 1e-3},
                              .horizon = 4e-3,
                              .youngs_modulus = {3e6},
                              .density = {200},
                              .critical_stretch = {0.007}};
  const solver::Body body = make_body(sample);
  const auto engine =
      make_engine(body, physical_inertia(body, sample.density).mobility, solver::Precision::single, 1);
  std::vector<double> times;
  for (const auto start = Clock::now(); times.size() < 5 || seconds_since(start) < 0.02;) {
    const auto before = Clock::now();
    engine->step({.top = 1e-4});
    times.push_back(seconds_since(before));
  }
  // The median ignores the steps that another process interrupted.
  std::sort(times.begin(), times.end());
  return static_cast<double>(body.bonds) / times[times.size() / 2];
}

}  // namespace firn::worker
