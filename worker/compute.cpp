#include "worker/compute.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/bytes.hpp"
#include "common/rpc/wire.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/editions.hpp"
#include "model/runs/lineage.hpp"

namespace firn::worker {

field::Map map_from(const v1::Array& array) {
  return model::make_map({array.shape().begin(), array.shape().end()},
                         {array.values().begin(), array.values().end()});
}

Record settings_of(const v1::RunSpec& spec) {
  if (spec.solver_version() != model::numerical_version) {
    throw std::invalid_argument(
        fmt::format("the run is of solver version {} and this firn-worker has {}; use that version of Firn",
                    spec.solver_version(), model::numerical_version));
  }
  const Record settings = rpc::from_wire(spec.settings());
  for (const auto& [name, value] : settings) {
    // To pass over it would be to compute another run.
    if (name != model::lineage &&
        std::ranges::count(model::parameter_columns(), name, &model::Column::name) == 0)
      throw std::invalid_argument("this firn-worker does not know the run's parameter " + name +
                                  "; upgrade Firn");
  }
  return model::with_earlier_values(settings);
}

model::RunResult compute(const v1::RunSpec& spec, const model::MapSource& maps, const model::Means& means,
                         const model::RunObserver& observer, model::Release release) {
  return model::compute_run(settings_of(spec), spec.seed(), maps, means, observer, release);
}

v1::RunResult packed(const model::RunResult& run) {
  v1::RunResult result;
  rpc::to_wire(run.summary, result.mutable_summary());
  *result.mutable_curve() = rpc::to_wire(run.curve);
  rpc::to_wire(run.events, result.mutable_events());
  result.add_peak_damage(compress_floats(run.peak_damage));
  result.add_final_damage(compress_floats(run.final_damage));
  return result;
}

v1::RunProgress describe(const model::Progress& progress, const model::Scales& scales) {
  constexpr std::size_t live_points = 100;
  constexpr double near_peak = 0.9;
  const model::CurvePoint& last = progress.curve.last();
  const double peak = progress.curve.peak().stress;
  v1::RunProgress wire;
  wire.set_phase(!progress.damage.has_begun()                  ? "elastic"
                 : last.time || last.stress > near_peak * peak ? "cracking"
                                                               : "past the peak");
  wire.set_steps(progress.steps);
  wire.set_strain(last.strain);
  wire.set_stress(last.stress);
  wire.set_peak_stress(peak);
  wire.set_broken_bonds(progress.damage.broken_bonds());
  wire.set_softened_bonds(progress.damage.softened_bonds());
  *wire.mutable_curve() = rpc::to_wire(curve_of(progress.curve.thinned(live_points), scales));
  return wire;
}

}  // namespace firn::worker
