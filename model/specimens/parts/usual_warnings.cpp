#include "model/runs/warnings.hpp"
#include "model/specimens/specimen.hpp"

namespace firn::model {

std::vector<std::string> Specimen::warnings_after(const Record& settings, const TestResult& result) const {
  constexpr double most_kinetic_share = 0.03;
  std::vector<std::string> warnings;
  if (result.kinetic_share > most_kinetic_share) {
    warnings.push_back(
        "much of the work had gone into motion when damage began, so the modulus includes inertia, and "
        "the peak may: " +
        slower_loading(settings));
  }
  constexpr double rubble = 0.25;
  if (result.has_peak && (result.gave_way_gradually || result.peak_damage.mean > rubble)) {
    warnings.emplace_back(
        "the sample was well cracked before its peak, and its pieces carried more by pressing on each other, "
        "which real ones do differently: the strength is uncertain, unless a crushing_stretch limits it");
  }
  if (result.has_peak && result.crack && result.crack->at_fixture)
    warnings.push_back("the sample failed " + at_a_fixture(settings));
  return warnings;
}

}  // namespace firn::model
