#include "model/runs/warnings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/parameters/maps.hpp"
#include "model/runs/sample.hpp"
#include "model/specimens/specimen.hpp"

namespace firn::model {
namespace {

std::vector<std::string> elastic_warnings(Settings settings, const TestResult& result) {
  if (!result.elastic)
    return {"the elastic solve reached max_steps, so the run has no results: raise max_steps"};
  const CurvePoint& end = result.curve.back();
  std::vector<std::string> warnings = warnings_for(settings, end.stress, end.strain);
  if (result.damaged_by_preload) {
    warnings.emplace_back(
        "the constant load alone would do damage, so the run has no first_damage_stress: lower that load");
  } else if (result.stop == TestResult::Stop::displacement && result.first_damage_stress &&
             end.stress > *result.first_damage_stress) {
    warnings.emplace_back(
        "the sample would be damaged before stop_displacement, so a real one would not have this stress: "
        "stop it sooner");
  }
  return warnings;
}

}  // namespace

std::vector<std::string> warnings_for(Settings settings, double peak_stress, double peak_strain) {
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
  if (settings.is("loading", "elastic"))
    std::ranges::move(stress_warnings(settings), std::back_inserter(warnings));
  // From here on, the lattice can trap a brittle crack until the load is a fifth too high.
  constexpr double trapping_bulk_ratio = 2.4;
  if (elasticity_of(settings).bulk_ratio() > trapping_bulk_ratio && notch_length(settings) > 0 &&
      settings.is("softening", "brittle") && !settings.is("loading", "elastic")) {
    warnings.emplace_back(
        "the solid is so nearly incompressible that one notched strength can be up to a fifth off: average "
        "over several notch lengths");
  }
  // Of the critical stretch. A bond then softens over a few times its elastic stretch, at most.
  constexpr double latest_onset = 0.5;
  if (settings.number_or("onset_stretch", 0) > latest_onset * settings.number("critical_stretch")) {
    warnings.emplace_back(
        "the horizon is about as long as the zone in which a crack softens, so that zone is unresolved: "
        "reduce "
        "horizon");
  }
  if (is_sparse(settings)) {
    warnings.emplace_back(
        "so many bonds are deleted that the sample is barely rigid, and its strength depends on how it is "
        "loaded: "
        "lower bond_deletion, or raise m");
  }
  return warnings;
}

std::vector<std::string> stress_warnings(Settings settings) {
  // Beyond it, the stress at the surface of a plain bar is more than a seventh too low.
  constexpr double most_bulk_ratio = 1.6;
  std::vector<std::string> warnings;
  if (notch_length(settings) > 0) {
    warnings.emplace_back(
        "the stress at the tip of a notch has no limit, so its largest value depends on the horizon: go by "
        "first_damage_stress");
  }
  if (elasticity_of(settings).bulk_ratio() > most_bulk_ratio) {
    warnings.emplace_back(
        "the solid is so nearly incompressible that the stress within a horizon of a surface is far too low: "
        "read it further in");
  }
  return warnings;
}

std::string no_load_path_warning(Settings settings) {
  return fmt::format("no solid joins {}, so the sample has no load path, no modulus and no strength: {}",
                     specimen_of(settings).presentation(settings).fixtures,
                     has_maps(settings) ? "check the maps, in which 0 is a pore" : "lower bond_deletion");
}

std::vector<std::string> warnings_of(Settings settings, const MapSource& maps, const TestResult& result) {
  std::vector<std::string> warnings;
  if (result.stop == TestResult::Stop::no_load_path) {
    warnings.push_back(no_load_path_warning(settings));
  } else if (settings.is("loading", "elastic")) {
    warnings = elastic_warnings(settings, result);
  } else if (result.stop == TestResult::Stop::preload) {
    warnings.emplace_back("the constant load alone broke the sample, so it has no peak: lower that load");
  } else {
    warnings = warnings_for(settings, result.peak.stress, result.peak.strain);
    std::ranges::move(specimen_of(settings).warnings_after(settings, result), std::back_inserter(warnings));
  }
  if (result.damaged_by_preload && result.has_peak)
    warnings.emplace_back("the constant load alone did damage, so the run has no modulus");
  if (result.slid_too_far) {
    warnings.emplace_back(
        "the faces of a crack slid by more than a horizon, where crack_closure no longer keeps them apart, "
        "so "
        "the end of the test is not to be trusted: stop it sooner");
  }
  constexpr double telling_share = 0.01;
  if (result.unsoftening_share > telling_share) {
    warnings.emplace_back(
        "in parts of the sample the fields ask for more strength than the fracture energy allows, so bonds "
        "there "
        "are brittle and weaker than asked: reduce horizon, or the disorder");
  }
  if (result.peak_at_rest && result.first_damage_stress) {
    warnings.emplace_back(
        "the sample was so soft, or its load had fallen so far, that it was brought to rest after each "
        "crack: a "
        "slow dynamic test keeps their vibration, and its peak can differ by a tenth");
  }
  std::ranges::move(warnings_about(survey_maps(settings, maps)), std::back_inserter(warnings));
  return warnings;
}

}  // namespace firn::model
