#pragma once

#include <string>
#include <vector>

#include "common/value.hpp"

namespace firn::spec {

/// The ways in which its settings undermine a run that reaches this peak, forecast or measured. The texts
/// hold no figures, so that equal warnings of many runs can be counted.
std::vector<std::string> warnings_for(const Record& settings, double peak_stress, double peak_strain);

/// Whether the first bond broke within the grip's first wave. The modulus's slope ends there, so it then
/// includes the force that sets the sample in motion.
bool inertia_in_modulus(const Record& settings, double first_damage_stress, double modulus);

}  // namespace firn::spec
