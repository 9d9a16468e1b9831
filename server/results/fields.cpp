#include "server/results/fields.hpp"

#include <fmt/core.h>

#include "common/bytes.hpp"
#include "common/error.hpp"
#include "model/runs/node_arrays.hpp"
#include "model/runs/scalars_only.hpp"
#include "server/results/stored.hpp"

namespace firn::server {
namespace {

std::vector<float> damage_of(storage::Store& store, std::int64_t run, std::size_t nodes, bool at_peak) {
  const storage::RunResult result =
      store.read([&](storage::Database& db) { return load_result(db, run, true); });
  if (model::has_only_scalars(result.summary))
    throw std::invalid_argument(fmt::format("run {} has no damage map: {}", run, model::scalars_only_mend));
  if (result.final_damage.empty())
    throw NotFound(fmt::format("run {} is not done, so it has no damage map; see 'firn status'", run));
  return decompress_floats(at_peak ? result.peak_damage : result.final_damage, nodes);
}

std::vector<float> factors_of(storage::Store& store, const storage::RunSpec& spec, const std::string& name) {
  const auto array = std::ranges::find(model::node_arrays(), name,
                                       [](const model::NodeArray& one) { return one.column.name; });
  if (array == model::node_arrays().end()) {
    throw std::invalid_argument(
        "there is no field '" + name +
        "'; choose peak_damage, final_damage, modulus, density, critical_stretch or tensile_strength");
  }
  if (spec.solver_version != model::numerical_version)
    throw NotFound(
        "another version of Firn made this run's material, and only that version can make it again");
  if (model::lattice_of(spec.settings).nodes() > most_material_nodes)
    throw std::invalid_argument(
        "the server makes the material of up to 16 million nodes; use 'firn field --run'");
  model::Sample sample = model::make_sample(spec.settings, spec.seed, maps_in(store));
  std::vector<float> factors = array->take(sample);
  for (std::size_t node = 0; node < factors.size(); ++node) {
    if (sample.is_pore(node)) factors[node] = 0;
  }
  return factors;
}

}  // namespace

Field field_of(storage::Store& store, std::int64_t run, const std::string& name) {
  const storage::RunSpec spec = store.read([&](storage::Database& db) { return spec_of(db, run); });
  const model::Lattice lattice = model::lattice_of(spec.settings);
  return {lattice, is_damage(name) ? damage_of(store, run, lattice.nodes(), name == "peak_damage")
                                   : factors_of(store, spec, name)};
}

}  // namespace firn::server
