#pragma once

#include <functional>

#include "model/specimens/specimen.hpp"

// How fast a dynamic test may go, for any test that knows how long its sample takes to settle.
namespace firn::model {

/// Lengths are in metres; see Rig.
struct Pace {
  double peak_strain = 0;  // roughly
  double gauge_length = 0, settling_length = 0;
};

/// Those of velocity, ramp_time and max_strain.
Defaults paced_defaults(const std::function<Pace(Draft&)>& pace);

/// A fixture moving at v sends a wave of stress v √(ρE). This is its height, in Pa, once the fixture has
/// moved `travel` metres.
double wave_stress(Settings settings, double travel);
/// Whether a dynamic test's peak is only a few such waves high.
bool rides_on_waves(Settings settings, double peak_stress, double travel);

/// As warnings.hpp describes them, of a run that is too fast for its peak.
std::vector<std::string> rate_warnings(Settings settings, const Pace& pace);

/// The mend for a dynamic test that is too fast.
std::string slower_loading(Settings settings);
std::string too_fast_warning(Settings settings);

}  // namespace firn::model
