#include "model/runs/sample.hpp"

#include <algorithm>

#include "model/parameters/maps.hpp"
#include "model/runs/lineage.hpp"
#include "model/runs/mixture.hpp"
#include "model/runs/phase_layout.hpp"
#include "model/solver/body/load_path.hpp"
#include "model/specimens/specimen.hpp"

namespace firn::model {

field::Map make_map(const std::vector<int>& shape, std::vector<float> values) {
  field::Map map{{1, 1, 1}, std::move(values)};
  std::copy_n(shape.rbegin(), std::min<std::size_t>(shape.size(), 3), map.counts.begin());
  return map;
}

std::optional<field::FieldSpec> field_of(Settings settings, const Marginals& marginals) {
  // The paper prescribes the density's correlation and derives the other fields from it.
  std::optional<field::Marginal> first;
  for (const PropertyIndex property :
       {density, modulus, critical_stretch, tensile_strength, compressive_strength}) {
    if (!first) first = marginals[property];
  }
  if (!first) return std::nullopt;
  const double along_x = settings.number("correlation_length_x");
  return field::FieldSpec{.grid = grid_of(settings),
                          .correlation = {field::correlation_family(settings.text("correlation")),
                                          {along_x, settings.number("correlation_length_y"),
                                           settings.number_or("correlation_length_z", along_x)},
                                          settings.number_or("matern_nu", 1)},
                          .property = settings.is("correlation_of", "property") ? first : std::nullopt,
                          .generator = field::generator_named(settings.text("generator")),
                          .modes = static_cast<int>(settings.number_or("modes", 1000))};
}

Precision precision_of(Settings settings) {
  return settings.is("precision", "double") ? Precision::double_precision : Precision::single_precision;
}

Sample make_sample(Settings settings, std::uint64_t seed, const MapSource& maps, int threads) {
  Sample sample{.lattice = lattice_of(settings),
                .horizon = settings.number("horizon"),
                .partial_volumes = settings.flag("partial_volumes"),
                .surface_correction = settings.flag("surface_correction"),
                .shape = specimen_of(settings).shape(settings),
                .bond_deletion = settings.number("bond_deletion"),
                .deletion_seed = seed,
                .law = bond_law(settings.text("softening")),
                .onset_stretch = settings.number_or("onset_stretch", 0),
                .crack_closure = settings.flag("crack_closure"),
                .crushing_stretch = settings.number_or("crushing_stretch", 0),
                .poissons_ratio = settings.number("poissons_ratio"),
                .plane_strain = settings.is("plane", "strain"),
                .pore_correction = settings.flag("pore_correction"),
                .shear = shear_law_of(settings)};

  for (std::size_t i = 0; i < properties.size(); ++i)
    (sample.*sample_properties[i]).mean = settings.number_or(properties[i].mean, 0);
  if (has_phases(settings) || settings.is("bond_rule", "series")) {
    mix_materials(sample, settings, seed, maps, threads);
    return sample;
  }

  ForEachProperty<std::vector<float>> random =
      random_factors(settings, seeds_of_field(settings, seed), maps, threads);
  const ForEachProperty<std::vector<float>> mapped = map_factors(settings, maps);
  for (std::size_t i = 0; i < properties.size(); ++i) {
    Property& property = sample.*sample_properties[i];
    property.factors = std::move(random[i]);
    const std::vector<float>& measured = mapped[i];
    if (measured.empty()) continue;
    property.factors.resize(measured.size(), 1.0F);
    for (std::size_t node = 0; node < measured.size(); ++node) property.factors[node] *= measured[node];
  }
  if (!sample.shape.voids.empty()) sample.youngs_modulus.factors.resize(sample.lattice.nodes(), 1.0F);
  for (const std::uint32_t node : sample.shape.voids) sample.youngs_modulus.factors[node] = 0;
  return sample;
}

std::vector<bool> pores_of(Settings settings, const MapSource& maps) {
  std::vector<bool> pores(lattice_of(settings).nodes());
  for (const std::uint32_t node : specimen_of(settings).shape(settings).voids) pores[node] = true;
  for (const std::vector<float>& factors : map_factors(settings, maps)) {
    for (std::size_t node = 0; node < factors.size(); ++node) pores[node] = pores[node] || factors[node] == 0;
  }
  if (has_grains(settings) || !phases_have_pores(settings, maps)) return pores;
  const Phases phases(settings);
  const PhaseLayout layout(settings, phases, 0, maps);
  for (std::size_t node = 0; node < pores.size(); ++node)
    pores[node] = pores[node] || layout.cells()[node] == PhaseLayout::pore;
  return pores;
}

std::string layout_key(Settings point) {
  Record layout;
  const auto keep = [&](Key name) { layout.set(name, point[name]); };
  for (const Key name : Keys{"test", "columns", "rows", "layers", "m", "horizon", "map_pores", "bond_rule",
                             "phases", "phase_map", "microstructure", "grain_size", "smallest_grain_size",
                             "aggregate_fraction", "crack_friction"})
    keep(name);
  if (has_phases(point)) keep("phase_values");
  for (const Key name : specimen_of(point).own_parameters()) keep(name);
  layout.set("duration", {});
  for (const PropertyNames& names : properties) {
    for (const Key name : {names.map, names.normalise_map, names.map_unit, names.exponent}) keep(name);
    if (point.has(names.map_unit)) keep(names.mean);
  }
  return to_json(layout);
}

bool maps_leave_a_load_path(Settings settings, const MapSource& maps) {
  const std::vector<bool> pores = pores_of(settings, maps);
  if (std::ranges::count(pores, true) == 0) return true;
  if (std::ranges::count(pores, false) == 0) return false;
  const Specimen& specimen = specimen_of(settings);
  const Body body = skeleton_of(lattice_of(settings), pores, as_pressed(settings, specimen.shape(settings)));
  return !load_path(body, specimen.rig(settings), body.bond_bits).empty();
}

}  // namespace firn::model
