#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>

#include "common/value.hpp"
#include "model/field/gaussian_field.hpp"
#include "model/field/map.hpp"
#include "model/solver/tensile_test.hpp"

// What a run's resolved settings mean to the field and solver libraries. The server checks a study with
// the same code that a worker runs it with. Settings that cannot be run throw std::invalid_argument.
namespace firn::spec {

/// Gives the map or samples that a setting names by digest.
using MapSource = std::function<std::shared_ptr<const field::Map>(const std::string& digest)>;

/// A map from an array whose shape has its slowest axis first.
field::Map make_map(const std::vector<int>& shape, std::vector<float> values);

/// The settings that describe one of the material's three fields.
struct PropertyNames {
  const char *mean, *alpha, *cv, *map, *exponent;
};
inline constexpr std::array<PropertyNames, 3> properties = {
    {{"youngs_modulus", "alpha", "cv", "modulus_map", "modulus_exponent"},
     {"density", "density_alpha", "density_cv", "density_map", ""},
     {"critical_stretch", "critical_stretch_alpha", "critical_stretch_cv", "critical_stretch_map",
      "critical_stretch_exponent"}}};
enum PropertyIndex { modulus, density, critical_stretch };

/// Each property's distribution, if it is random.
using Marginals = std::array<std::optional<field::Marginal>, 3>;
Marginals marginals_of(const Record& settings, const MapSource& maps);

solver::Lattice lattice_of(const Record& settings);
field::Grid grid_of(const Record& settings);
/// Nothing if no property is random.
std::optional<field::FieldSpec> field_of(const Record& settings, const Marginals& marginals);
solver::Loading loading_of(const Record& settings);
solver::Precision precision_of(const Record& settings);

/// Generates the random field, and resamples the maps. A property with both gets their product.
solver::Sample make_sample(const Record& settings, std::uint64_t seed, const MapSource& maps);

}  // namespace firn::spec
