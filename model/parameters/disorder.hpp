#pragma once

#include <array>
#include <optional>

#include "model/field/marginal.hpp"
#include "model/parameters/draft.hpp"

// How a study states the spread of each property. Bad input throws std::invalid_argument.
namespace firn::model {

/// The parameters that describe one of the material's three fields.
struct PropertyNames {
  const char *mean, *alpha, *cv, *map, *exponent, *normalise_map, *map_unit;
};
inline constexpr std::array<PropertyNames, 3> properties = {
    {{"youngs_modulus", "alpha", "cv", "modulus_map", "modulus_exponent", "normalise_modulus_map",
      "modulus_map_unit"},
     {"density", "density_alpha", "density_cv", "density_map", "", "normalise_density_map",
      "density_map_unit"},
     {"critical_stretch", "critical_stretch_alpha", "critical_stretch_cv", "critical_stretch_map",
      "critical_stretch_exponent", "normalise_critical_stretch_map", ""}}};
enum PropertyIndex { modulus, density, critical_stretch };

/// Each property's distribution, if it is random.
using Marginals = std::array<std::optional<field::Marginal>, 3>;
Marginals marginals_of(const Record& settings, const MapSource& maps);

/// What follows from the property's cv, its exponent or its samples; or else zero.
Default usual_alpha(PropertyIndex property);
Default usual_cv(PropertyIndex property);

}  // namespace firn::model
