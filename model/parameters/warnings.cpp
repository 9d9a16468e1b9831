#include "model/parameters/warnings.hpp"

#include <algorithm>
#include <cmath>

#include "model/parameters/settings.hpp"

namespace firn::spec {
namespace {

// A grip moving at v sends a wave of stress v √(ρE). This is its height by the time of a strain.
double wave_stress(const Record& settings, double strain) {
  const solver::Lattice lattice = lattice_of(settings);
  const solver::Loading loading = loading_of(settings);
  double velocity = loading.velocity;
  if (loading.ramp_time > 0) {
    const double travel = strain * lattice.rows * lattice.spacing;
    velocity = std::min(velocity, std::sqrt(2 * travel * loading.velocity / loading.ramp_time));
  }
  return velocity * std::sqrt(settings.number("youngs_modulus") * settings.number("density"));
}

}  // namespace

std::vector<std::string> warnings_for(const Record& settings, double peak_stress, double peak_strain) {
  std::vector<std::string> warnings;
  const double spacing = lattice_of(settings).spacing * (1 - 1e-9);
  // Stress rises by a wave for each crossing of the sample, and a peak that is only a few waves high
  // overshoots the slow limit by several per cent.
  if (settings.is("loading", "dynamic") && wave_stress(settings, peak_strain) > peak_stress / 5) {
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

bool inertia_in_modulus(const Record& settings, double first_damage_stress, double modulus) {
  if (!settings.is("loading", "dynamic") || modulus <= 0) return false;
  return wave_stress(settings, first_damage_stress / modulus) > first_damage_stress;
}

}  // namespace firn::spec
