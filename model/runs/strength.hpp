#pragma once

#include "model/parameters/draft.hpp"

// How tensile_strength, the fracture energy and the horizon decide when a bond fails. Bad input throws
// std::invalid_argument.
namespace firn::model {

/// Those of horizon, fracture_energy, fracture_toughness, critical_stretch and onset_stretch. With brittle
/// bonds, any two of strength, energy and horizon give the third.
Defaults strength_defaults();

/// Whether a study's tensile_strength decides this parameter.
bool is_set_by_strength(Settings given, std::string_view name);

/// Refuses values of a study that contradict each other.
void refuse_strength_conflicts(Settings given);
/// Refuses a resolved point whose bonds cannot have its strength.
void check_strength(Settings point);

}  // namespace firn::model
