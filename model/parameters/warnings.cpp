#include "model/parameters/warnings.hpp"

#include <algorithm>

#include "model/parameters/settings.hpp"
#include "model/specimens/specimen.hpp"

namespace firn::model {

std::vector<std::string> warnings_for(const Record& settings, double peak_stress, double peak_strain) {
  std::vector<std::string> warnings = specimen_of(settings).warnings(settings, peak_stress, peak_strain);
  const double spacing = spacing_of(settings) * (1 - horizon_tie);
  if (std::min({settings.number_or("correlation_length_x", spacing),
                settings.number_or("correlation_length_y", spacing),
                settings.number_or("correlation_length_z", spacing)}) < spacing) {
    warnings.emplace_back(
        "the correlation length is under the lattice spacing, so the field is unresolved: raise m");
  }
  if (const double notch = notch_length(settings); notch > 0 && notch < spacing) {
    warnings.emplace_back(
        "the notch is shorter than the lattice spacing, so its length is unresolved: raise m");
  }
  return warnings;
}

std::vector<std::string> warnings_of(const Record& settings, const TestResult& result) {
  std::vector<std::string> warnings = warnings_for(settings, result.peak.stress, result.peak.strain);
  std::ranges::move(specimen_of(settings).warnings_after(settings, result), std::back_inserter(warnings));
  return warnings;
}

}  // namespace firn::model
