#include "model/runs/sample.hpp"

#include <algorithm>

#include "model/parameters/maps.hpp"
#include "model/runs/strength.hpp"
#include "model/specimens/specimen.hpp"

namespace firn::model {

field::Map make_map(const std::vector<int>& shape, std::vector<float> values) {
  field::Map map{{1, 1, 1}, std::move(values)};
  std::copy_n(shape.rbegin(), std::min<std::size_t>(shape.size(), 3), map.counts.begin());
  return map;
}

Lattice lattice_of(const Record& settings) {
  const auto count = [&](const char* name) { return static_cast<int>(settings.number(name)); };
  return {count("dimensions"), count("columns"), count("rows"), count("layers"), spacing_of(settings)};
}

field::Grid grid_of(const Record& settings) {
  const Lattice lattice = lattice_of(settings);
  return {{lattice.columns, lattice.rows, lattice.layers}, lattice.dimensions, lattice.spacing};
}

std::optional<field::FieldSpec> field_of(const Record& settings, const Marginals& marginals) {
  // The paper prescribes the density's correlation and derives the other fields from it.
  std::optional<field::Marginal> first;
  for (const PropertyIndex property : {density, modulus, critical_stretch, tensile_strength}) {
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

Loading loading_of(const Record& settings) {
  using Mode = Loading::Mode;
  return {.mode = settings.is("loading", "dynamic") ? Mode::dynamic : Mode::quasi_static,
          .velocity = settings.number_or("velocity", 0),
          .ramp_time = settings.number_or("ramp_time", 0),
          .stop_displacement = settings.number_or("stop_displacement", 0),
          .max_strain = settings.number("max_strain"),
          .max_steps = static_cast<std::int64_t>(settings.number("max_steps")),
          .duration = settings.number_or("duration", 0),
          .stepping = settings.is("stepping", "fast") ? Stepping::fast : Stepping::conservative};
}

Precision precision_of(const Record& settings) {
  return settings.is("precision", "double") ? Precision::double_precision : Precision::single_precision;
}

double notch_length(const Record& settings) {
  return settings.number(specimen_of(settings).notch_parameter());
}

Sample make_sample(const Record& settings, std::uint64_t seed, const MapSource& maps) {
  Sample sample{.lattice = lattice_of(settings),
                .horizon = settings.number("horizon"),
                .partial_volumes = settings.flag("partial_volumes"),
                .surface_correction = settings.flag("surface_correction"),
                .shape = specimen_of(settings).shape(settings),
                .bond_deletion = settings.number("bond_deletion"),
                .deletion_seed = seed,
                .softening = softening_of(settings),
                .onset_stretch = settings.number_or("onset_stretch", 0),
                .crack_closure = settings.flag("crack_closure"),
                .crushing_stretch = settings.number_or("crushing_stretch", 0)};

  const Marginals marginals = marginals_of(settings, maps);
  const std::optional<field::FieldSpec> field = field_of(settings, marginals);
  const std::vector<float> gaussian = field ? field::gaussian_field(*field, seed) : std::vector<float>();
  const ForEachProperty<std::vector<float>> mapped = map_factors(settings, maps);
  const std::array targets{&sample.youngs_modulus, &sample.density, &sample.critical_stretch,
                           &sample.tensile_strength};
  for (std::size_t i = 0; i < properties.size(); ++i) {
    Property& property = *targets[i];
    property.mean = settings.number_or(properties[i].mean, 0);
    if (marginals[i]) property.factors = field::Transform(*marginals[i]).apply(gaussian);
    const std::vector<float>& measured = mapped[i];
    if (measured.empty()) continue;
    property.factors.resize(measured.size(), 1.0F);
    for (std::size_t node = 0; node < measured.size(); ++node) property.factors[node] *= measured[node];
  }
  if (!sample.shape.voids.empty()) sample.youngs_modulus.factors.resize(sample.lattice.nodes(), 1.0F);
  for (const std::uint32_t node : sample.shape.voids) sample.youngs_modulus.factors[node] = 0;
  return sample;
}

}  // namespace firn::model
