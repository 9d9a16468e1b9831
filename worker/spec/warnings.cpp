#include "worker/spec/warnings.hpp"

#include <algorithm>
#include <cmath>

#include "worker/spec/settings.hpp"

namespace firn::spec {
namespace {

// A grip moving at v sends a wave of stress v √(ρE). Stress rises in such steps, one for each crossing of
// the sample, and a peak that is only a few steps high overshoots the slow limit by several per cent.
bool too_fast(const Record& settings, double peak_stress, double peak_strain) {
  const solver::Lattice lattice = lattice_of(settings);
  const solver::Loading loading = loading_of(settings);
  double velocity = loading.velocity;
  if (loading.ramp_time > 0) {
    const double travel = peak_strain * lattice.rows * lattice.spacing;
    velocity = std::min(velocity, std::sqrt(2 * travel * loading.velocity / loading.ramp_time));
  }
  return velocity * std::sqrt(settings.number("youngs_modulus") * settings.number("density")) >
         peak_stress / 5;
}

}  // namespace

std::vector<std::string> warnings_for(const Record& settings, double peak_stress, double peak_strain) {
  std::vector<std::string> warnings;
  const double spacing = lattice_of(settings).spacing * (1 - 1e-9);
  if (settings.is("loading", "dynamic") && too_fast(settings, peak_stress, peak_strain)) {
    warnings.emplace_back(
        "the loading is too fast for the sample, which waves cross only a few times before the peak: lower "
        "velocity, "
        "or use loading = \"quasi-static\"");
  }
  if (std::min({settings.number_or("correlation_length_x", spacing),
                settings.number_or("correlation_length_y", spacing),
                settings.number_or("correlation_length_z", spacing)}) < spacing) {
    warnings.emplace_back(
        "the correlation length is under the lattice spacing, so the field is unresolved: raise m");
  }
  if (const double notch = settings.number("notch_half_length"); notch > 0 && notch < spacing) {
    warnings.emplace_back(
        "the notch is shorter than the lattice spacing, so its length is unresolved: raise m");
  }
  return warnings;
}

}  // namespace firn::spec
