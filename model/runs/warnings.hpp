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
std::vector<std::string> warnings_for(const Record& settings, double peak_stress, double peak_strain);

/// The mend for a dynamic test that is too fast.
std::string slower_loading(const Record& settings);
std::string too_fast_warning(const Record& settings);

/// Of a sample that has none.
std::string no_load_path_warning(const Record& settings);

/// All of a finished run.
std::vector<std::string> warnings_of(const Record& settings, const MapSource& maps, const TestResult& result);

}  // namespace firn::model
