#pragma once

#include <string>
#include <vector>

#include "common/value.hpp"
#include "model/parameters/draft.hpp"
#include "model/solver/loading/test_run.hpp"

// The ways in which a run is undermined. The texts hold no figures, so that equal warnings of many runs can
// be counted, and no semicolons, which separate them.
namespace firn::model {

/// Of a run that reaches this peak, forecast or measured.
std::vector<std::string> warnings_for(Settings settings, double peak_stress, double peak_strain);

/// What undermines the stress at this point's nodes.
std::vector<std::string> stress_warnings(Settings settings);

/// Of a sample that has none.
std::string no_load_path_warning(Settings settings);

/// All of a finished run.
std::vector<std::string> warnings_of(Settings settings, const MapSource& maps, const TestResult& result);

}  // namespace firn::model
