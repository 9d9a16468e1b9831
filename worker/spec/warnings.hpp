#pragma once

#include <string>
#include <vector>

#include "common/value.hpp"

namespace firn::spec {

/// The ways in which its settings undermine a run that reaches this peak, forecast or measured. The texts
/// hold no figures, so that equal warnings of many runs can be counted.
std::vector<std::string> warnings_for(const Record& settings, double peak_stress, double peak_strain);

}  // namespace firn::spec
