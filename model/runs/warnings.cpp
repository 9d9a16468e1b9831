#include "model/runs/warnings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "model/parameters/maps.hpp"
#include "model/parameters/parameters.hpp"
#include "model/runs/phases.hpp"
#include "model/runs/sample.hpp"
#include "model/specimens/specimen.hpp"

namespace firn::model {
namespace {

// A brittle crack that sets off may stop a few cells on, as the lattice and the waves of the moment decide.
// Among random samples that is a part of the scatter, but a single run hides it.
std::string trapping_warning(Settings settings) {
  // From here on, the lattice can trap it until the load is a fifth too high.
  constexpr double trapping_bulk_ratio = 2.4;
  if (softens(settings) || settings.is("loading", "elastic") || settings.has("duration")) return "";
  if (notch_length(settings) == 0 && !specimen_of(settings).has_slits(settings)) return "";
  if (elasticity_of(settings).bulk_ratio() > trapping_bulk_ratio) {
    return "the solid is so nearly incompressible that one notched strength can be up to a fifth off: "
           "average over several notch lengths";
  }
  if (is_random(settings)) return "";
  return "the lattice decides where a notch's crack stops in a sample without disorder, so this one peak is "
         "uncertain by about 3 %, and at worst by a tenth: average over several notch lengths, or go by "
         "first_damage_stress";
}

// Nodes within a horizon of a free face lack bonds.
std::string thinness_warning(Settings settings) {
  constexpr double sound_thickness = 3;  // horizons
  if (settings.number("dimensions") == 2 || settings.flag("surface_correction") ||
      std::min(settings.number("layers"), settings.number("columns")) >=
          sound_thickness * settings.number("m") * (1 - horizon_tie))
    return "";
  return fmt::format(
      "the sample is under three horizons thick, so the bonds that its faces lack make it a tenth to a third "
      "too soft and too weak: {}reduce horizon, or use dimensions = 2",
      !settings.has("diameter") && !settings.has("specimen") ? "set surface_correction = true, " : "");
}

std::string shatter_warning(Settings settings) {
  constexpr double least_horizons = 3;
  if (!has_envelope(settings) || settings.is("loading", "elastic") ||
      settings.number("shear_fracture_energy") >= least_horizons * energy_of_a_horizon(settings))
    return "";
  return "shear_fracture_energy is too low for a band of this horizon, so under pressure the sample "
         "shatters, and only its peak is to be trusted: reduce horizon";
}

std::string chatter_warning(Settings settings) {
  constexpr double steady_friction = 0.7;
  if (!settings.is("loading", "dynamic") || settings.number_or("crack_friction", 0) <= steady_friction)
    return "";
  return "with so much friction, the faces of a crack chatter in dynamic loading and slide too easily: use "
         "loading = \"quasi-static\" for what the sample carries while they slide";
}

std::string mass_warning(Settings settings) {
  const auto has_exponent = [&](const PropertyNames& names) { return settings.has(names.exponent); };
  const auto is_scattered = [&](const PropertyNames& names) {
    return settings.number_or(names.alpha, 0) > 0;
  };
  if (settings.is("loading", "dynamic") || !is_scattered(properties[density]) ||
      std::ranges::count_if(properties, is_scattered) > 1 || std::ranges::any_of(properties, has_exponent))
    return "";
  return "a random density changes only the mass, which has no effect without loading = \"dynamic\": give "
         "modulus_exponent and critical_stretch_exponent, such as 2 and -0.5";
}

// Only what has flowed or slipped stays out of shape.
bool is_pulled_back(Settings settings, const TestResult& result) {
  constexpr double telling_share = 0.02;
  if (!settings.has("displacement_path") || !is_frictional(settings) || result.curve.empty()) return false;
  return std::ranges::min(result.curve, {}, &CurvePoint::stress).stress < -telling_share * result.peak.stress;
}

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
  } else if (result.stop == TestResult::Stop::preload && result.first_damage_stress &&
             end.stress > *result.first_damage_stress) {
    warnings.emplace_back(
        "the specimen's own weight would damage it, so a real one would not have this stress: use loading = "
        "\"quasi-static\" to see whether it breaks");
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
  for (const auto warning_of :
       {trapping_warning, thinness_warning, mass_warning, shatter_warning, chatter_warning}) {
    if (std::string warning = warning_of(settings); !warning.empty()) warnings.push_back(std::move(warning));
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
                     has_phases(settings) ? "check which phases and labels are pores"
                     : has_maps(settings) ? "check the maps, in which 0 is a pore"
                                          : "lower bond_deletion");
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
  // Less than this is within the swings of a load that is still rising.
  constexpr double fallen_share = 0.8;
  if (result.has_peak && !result.broken && !result.would_carry_more && result.first_damage_stress &&
      std::ranges::max(result.curve, {}, &CurvePoint::strain).stress < fallen_share * result.peak.stress) {
    warnings.emplace_back(
        "the load had fallen when the test ended, so the peak may well be the strength: let the test go "
        "further");
  }
  if (settings.is("test", "triaxial") && has_envelope(settings) && settings.has("crack_friction") &&
      result.broken && !result.residual_stress)
    warnings.emplace_back(
        "the stress had not become level when the test ended, so the run has no residual_stress: let the "
        "test go further");
  if (is_pulled_back(settings, result)) {
    warnings.emplace_back(
        "on its way back the machine had to force the sample, whose fixtures cannot lift off as loose ones "
        "would: let displacement_path turn at a larger displacement");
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
        "slow dynamic test keeps their vibration, and its peak can differ by up to a fifth");
  }
  std::ranges::move(warnings_about(survey_maps(settings, maps)), std::back_inserter(warnings));
  return warnings;
}

}  // namespace firn::model
