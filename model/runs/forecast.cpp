#include "model/runs/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "model/parameters/maps.hpp"
#include "model/runs/phases.hpp"
#include "model/runs/sample.hpp"
#include "model/runs/strength.hpp"
#include "model/specimens/specimen.hpp"

namespace firn::model {
namespace {

// Fits to the runs of examples/paper, which agree with those of Shegufta and Zaiser.
constexpr double toughness_over_root_horizon = 0.93;  // K_c in units of E s_c √δ
constexpr double plain_process_zone = 0.42;           // a₀ without disorder, in horizons
constexpr double process_zone_growth = 3.1;           // of ln a₀ with α
constexpr double correlation_power = 0.2;             // α acts as α (λ/δ) to this power
constexpr double stretch_disorder_weight = 1.5;       // the critical stretch's α counts this much more
constexpr double compliance_growth = 0.4;             // of the logarithm of strain with α²
constexpr double crushing_loss = 1;                   // of the logarithm of the crushing strength with α
constexpr double most_fitted_disorder = 2;

// Fits to the steps of quasi-static runs: a base, the static solve, and the growth of damage with α.
constexpr double base_steps = 250, steps_a_horizon = 4;
constexpr double disorder_steps = 2800, disorder_power = 1.4, most_costly_disorder = 1.5;
// The same with softening bonds.
constexpr double base_static_steps = 1000, static_steps_a_horizon = 16, steps_among_grains = 3;
constexpr double preload_steps_a_horizon = 60;
// An elastic run, with its coarse grids and its stress counted as steps.
constexpr double elastic_steps = 100;
// The dynamic step of a uniform material, in the time that a wave needs for a horizon.
constexpr double plain_time_step = 0.29;
// Fast stepping lengthens that by a factor, and leaves only a power of what the stiffest node takes from it.
constexpr double lengthening_in_2d = 2, lengthening_in_3d = 2.4, weighted_shortening_power = 0.45;
// What it leaves of a quasi-static run's steps, and what it adds to the set-up.
constexpr double fast_quasi_static_share = 0.4, fast_cracking_share = 0.8, fast_set_up_in_steps = 40;

// What a head start leaves of a test's steps, without disorder and for each unit of α, and what its solve
// adds.
constexpr double after_head_start = 0.3, after_head_start_growth = 0.15, head_start_in_steps = 100;

// What an update costs beside the plain kernel's, as scripts/benchmark measures it.
constexpr double double_cost = 2.8, solid_cost = 2, varying_stretch_cost = 1.2, exact_stretch_cost = 1.5;
constexpr double coupled_cost = 2, friction_cost = 2, series_cost = 1.3, series_set_up_in_steps = 150;
// What a soft bond adds to that, and the rest of a static iteration.
constexpr double soft_bond_cost = 2.5, static_cost = 2;
constexpr double linear_cost = 0.8, window_cost = 0.55;
constexpr double set_up_in_steps = 60;
// These tell in small samples: the ends of a line cost as much as so many nodes, and any run so many updates.
constexpr double line_ends_in_nodes = 8, run_in_updates = 1e6;
// An uneven sample is pulled on until it has parted. These are typical factors on its steps.
constexpr double parting_dynamically = 2, parting_quasi_statically = 4;

double bonds_a_node(Settings settings) { return neighbours_of(settings) / 2; }

bool stretch_varies(Settings settings) {
  return settings.number_or("critical_stretch_alpha", 0) > 0 || settings.has("critical_stretch_map") ||
         !specimen_of(settings).shape(settings).unbreakable.empty();
}

bool is_static(Settings settings) {
  return softens(settings) && !is_frictional(settings) && settings.is("loading", "quasi-static");
}

bool is_one_solve(Settings settings) { return settings.is("loading", "elastic"); }

bool has_long_steps(Settings settings) {
  return settings.is("stepping", "fast") && !is_static(settings) && !is_one_solve(settings);
}

bool is_coupled(Settings settings) {
  const auto couples = [](Settings material) { return elasticity_of(material).bulk_ratio() != 1; };
  return couples(settings) || is_frictional(settings) ||
         (has_phases(settings) &&
          std::ranges::any_of(Phases(settings).places, couples, &Phases::Place::settings));
}

bool is_in_series(Settings settings) { return settings.is("bond_rule", "series"); }

bool in_double(Settings settings, const Safeguards& safeguards) {
  return settings.is("precision", "double") || safeguards.double_precision;
}

double padded_columns(Settings settings) { return std::ceil(settings.number("columns") / 16) * 16; }

// How far the material's extremes lie from its mean.
struct Contrast {
  double step_shortening = 1;
  ForEachProperty<double> alpha{};
};

Contrast contrast_of(Settings settings, const Marginals& marginals, const MapSource& maps) {
  // About the largest of a sample's Gaussian values.
  constexpr double gumbel_shift = 0.55;
  const double extreme =
      std::sqrt(2 * std::log(static_cast<double>(lattice_of(settings).nodes()))) - gumbel_shift;
  Contrast contrast;
  ForEachProperty<std::array<double, 2>> ends;
  ends.fill({1, 1});
  for (std::size_t i = 0; i < properties.size(); ++i) {
    if (marginals[i]) {
      const field::Transform transform(*marginals[i]);
      ends[i] = {transform(-extreme), transform(extreme)};
      contrast.alpha[i] = settings.number(properties[i].alpha);
    }
    if (!settings.has(properties[i].map)) continue;
    const auto map = maps(settings.text(properties[i].map));
    field::check(*map, grid_of(settings));
    double count = 0, sum = 0, squares = 0, least = 1e30, most = 0;
    for (const double value : map->values) {
      if (value == 0) continue;
      count += 1;
      sum += value;
      squares += value * value;
      least = std::min(least, value);
      most = std::max(most, value);
    }
    const double scale = map_scale(settings, properties[i], *map);
    ends[i] = {ends[i][0] * least * scale, ends[i][1] * most * scale};
    contrast.alpha[i] =
        std::sqrt(std::pow(contrast.alpha[i], 2) + std::max(0.0, std::log(squares * count / (sum * sum))));
  }
  // A node's bonds take some of their stiffness from its less extreme neighbours.
  constexpr double neighbours_share = 0.3;
  const auto squared_frequency = [&](int end) {
    return (neighbours_share + (1 - neighbours_share) * ends[modulus][end]) / ends[density][end];
  };
  contrast.step_shortening = std::sqrt(std::max(squared_frequency(0), squared_frequency(1)));
  if (!has_phases(settings)) return contrast;
  const Phases phases(settings);
  double fastest = 0;
  for (std::size_t i = 0; i < phases.count(); ++i)
    fastest = std::max(fastest, wave_speed_of(phases.places[i].settings));
  contrast.step_shortening *= fastest / wave_speed_of(settings);
  return contrast;
}

Resistance resistance_of(Settings settings, const Contrast& contrast) {
  constexpr double least_scale = 0.1, most_scale = 4;  // of λ/δ, beyond which it matters no further
  const double horizon = settings.number("horizon");
  const double scale =
      std::clamp(settings.number_or("correlation_length_x", horizon) / horizon, least_scale, most_scale);
  const double alpha = contrast.alpha[modulus];
  const double disorder = std::hypot(alpha, stretch_disorder_weight * contrast.alpha[critical_stretch]) *
                          std::pow(scale, correlation_power);
  Resistance material{
      .disorder = disorder,
      .toughness = toughness_over_root_horizon * settings.number("critical_stretch") * std::sqrt(horizon),
      .process_zone = plain_process_zone * horizon *
                      std::exp(process_zone_growth * std::min(most_fitted_disorder, disorder)),
      .compliance = std::exp(compliance_growth * std::pow(std::min(most_fitted_disorder, alpha), 2)),
      .opening = cohesive_opening(settings),
      .ductility = stretch_at_peak(settings) / damage_stretch(settings),
      .crushing = has_envelope(settings) ? shortening_at_envelope(settings) : crushing_limit(settings)};
  if (softens(settings)) {
    // The a₀ at which a plain bar has its strength, which falls by about a deviation of its field.
    const double strength = settings.number("tensile_strength") *
                            std::exp(-contrast.alpha[tensile_strength]) / settings.number("youngs_modulus");
    material.process_zone =
        std::max(material.process_zone, std::pow(material.toughness / strength, 2) / std::numbers::pi);
  }
  // Disorder weakens a material against crushing as it does against cracking.
  material.crushing *= std::exp(-crushing_loss * std::hypot(std::min(most_fitted_disorder, disorder),
                                                            contrast.alpha[tensile_strength]));
  return material;
}

bool fails_in_shear(Settings settings, const Expectation& expected) {
  return has_envelope(settings) && 2 * expected.peak_stress > settings.number("compressive_strength");
}

double damping_steps(Settings settings, const Expectation& expected) {
  constexpr double least_settling = 50, steps_a_horizon_crossed = 1.5;
  return std::max(least_settling,
                  steps_a_horizon_crossed * expected.settling_length / settings.number("horizon"));
}

// Past its elastic part, a damped path takes so many settling times for each elastic energy that it
// dissipates.
double damped_steps(Settings settings, const Expectation& expected) {
  constexpr double settlings = 12, settlings_an_energy = 110;
  const double energy = fails_in_shear(settings, expected)
                            ? settings.number("shear_fracture_energy") / energy_of_a_horizon(settings) *
                                  settings.number("horizon")
                        : softens(settings) ? characteristic_length(settings)
                                            : 0;
  return damping_steps(settings, expected) *
         (settlings + settlings_an_energy * std::min(2.0, energy / expected.gauge_length));
}

// All the way that the drive goes.
double length_of(const std::vector<double>& path) {
  double length = 0, last = 0;
  for (const double goal : path) length += std::abs(goal - std::exchange(last, goal));
  return length;
}

// What quasi-static loading adds for the part of a path that it retraces.
double excursion_steps(Settings settings, const Expectation& expected) {
  constexpr double steps_a_static_leg = 400, settlings_a_damped_leg = 250;
  const std::vector<double> path = loading_of(settings).path;
  if (path.size() < 2 || !settings.is("loading", "quasi-static")) return 0;
  if (!is_frictional(settings)) return steps_a_static_leg * static_cast<double>(path.size() - 1);
  return settlings_a_damped_leg * damping_steps(settings, expected) *
         (length_of(path) / std::ranges::max(path) - 1);
}

double forecast_steps(Settings settings, const Contrast& contrast, const Expectation& expected,
                      const Safeguards& safeguards) {
  const Loading loading = loading_of(settings);
  const double horizon = settings.number("horizon");
  const bool fast = has_long_steps(settings);
  if (is_one_solve(settings))
    return elastic_steps +
           (safeguards.residual_strength ? settings.number("rows") / settings.number("m") : 0);
  if (is_static(settings))
    return (base_static_steps + static_steps_a_horizon * settings.number("rows") / settings.number("m")) *
           (has_grains(settings) ? steps_among_grains : 1);
  if (loading.mode == Loading::Mode::quasi_static && is_frictional(settings))
    return damped_steps(settings, expected);
  if (loading.mode == Loading::Mode::quasi_static) {
    const double disorder =
        std::min(most_costly_disorder, std::hypot(contrast.alpha[modulus], contrast.alpha[critical_stretch]));
    // A sample of fewer horizons than this has room for fewer cracks.
    constexpr double roomy = 10;
    const double horizons = expected.settling_length / horizon;
    const double steps =
        base_steps + steps_a_horizon * expected.settlings * horizons +
        disorder_steps * std::pow(disorder, disorder_power) * std::min(1.0, std::sqrt(horizons / roomy));
    const bool mostly_cracks = safeguards.residual_strength || expected.step_multiplier > 2;
    return steps * (!fast ? 1 : mostly_cracks ? fast_cracking_share : fast_quasi_static_share);
  }
  const double wave_speed = wave_speed_of(settings);
  const double lengthening = !allows_long_steps(safeguards, settings.flag("crack_closure")) ? 1
                             : settings.number("dimensions") == 3 ? lengthening_in_3d
                                                                  : lengthening_in_2d;
  const double shortening = fast ? std::pow(contrast.step_shortening, weighted_shortening_power) / lengthening
                                 : contrast.step_shortening;
  const double time_step = plain_time_step * horizon / wave_speed / shortening;
  if (loading.duration > 0) return loading.duration / time_step;
  if (!loading.path.empty())
    return (length_of(loading.path) / loading.velocity +
            static_cast<double>(loading.path.size()) * loading.ramp_time) /
           time_step;
  const bool to_failure = loading.stop_displacement == 0;
  const double travel =
      std::min(to_failure ? expected.failure_strain * expected.gauge_length : loading.stop_displacement,
               loading.max_strain * expected.gauge_length);
  const double time =
      time_to_travel(loading, travel) + (to_failure ? expected.settling_length / wave_speed : 0);
  const bool has_head_start = settings.flag("head_start") && to_failure && !safeguards.residual_strength &&
                              expected.settling_length >= least_reaches_for_grids * horizon &&
                              !is_frictional(settings);
  if (!has_head_start) return time / time_step;
  return head_start_in_steps +
         time / time_step *
             std::min(1.0, after_head_start + after_head_start_growth * contrast.alpha[modulus]);
}

}  // namespace

double solver_memory(Settings settings, const Safeguards& safeguards, double softened_share) {
  const double dimensions = settings.number("dimensions");
  const double real = in_double(settings, safeguards) ? 8 : 4;
  const double lines = settings.number("rows") * settings.number("layers");
  const double bits = std::ceil(bonds_a_node(settings) / 64 + 0.05) * 8;
  const double with_halos = padded_columns(settings) + 2 * 16 * std::ceil(settings.number("m"));
  const double solver_vectors = (is_static(settings)                                              ? 8
                                 : settings.is("loading", "dynamic") && !has_long_steps(settings) ? 0
                                                                                                  : 4) *
                                dimensions * real;
  // Three more fields, the levels of damage and their changes, the coarse grids, and the soft zone, whose
  // blocks are about half full.
  const double softening =
      !softens(settings) || is_frictional(settings)
          ? 0
          : 48 + (is_static(settings) ? 2.5 * bonds_a_node(settings) : 0) +
                std::min(1.0, 2 * softened_share) * bonds_a_node(settings) * (real + 0.5);
  // Its modes, its own copy of a part of all this, and the list of soft bonds from which that is made.
  const double window =
      settings.flag("crack_window") ? 6 * dimensions * real + 5.2 * bonds_a_node(settings) : 0;
  const double coarse_grids =
      settings.flag("head_start") ||
              ((has_long_steps(settings) || is_one_solve(settings)) && !settings.is("loading", "dynamic"))
          ? bonds_a_node(settings) / 4
          : 0;
  // Two tensors, and four copies of the displacements.
  const double stress = is_one_solve(settings) ? 16 * dimensions + 32 * dimensions : 0;
  // The sample's three fields, the body, the damage ledger and the two maps that come out.
  // An uneven one also has its bonds as they stand, and the search for a load path.
  const double unpacked = 12 + (10 + bits) + 16 + 8 + (safeguards.residual_strength ? bits + 6 : 0) +
                          softening + window + coarse_grids + stress;
  // A code for each bond, two more for each soft one, the links, and what makes them.
  const double series =
      !is_in_series(settings)
          ? 0
          : bonds_a_node(settings) * ((settings.has("crushing_stretch") ? 4 : 2) +
                                      (softens(settings) ? 8 * std::min(1.0, 2 * softened_share) : 0)) +
                8 * dimensions + 24;
  // Each bond may flow, and one that cracks takes four more values. A node has its sums and its fit.
  const double friction =
      !is_frictional(settings)
          ? 0
          : real * (bonds_a_node(settings) * (1 + 4 * std::min(1.0, 2 * softened_share)) + 20 * dimensions) +
                48;
  const double components =
      is_frictional(settings) ? 8 * dimensions - 2 : dimensions + (is_coupled(settings) ? 3 : 2);
  constexpr double overhead = 4e6;
  return overhead + lines * (settings.number("columns") * unpacked +
                             padded_columns(settings) * (series + friction) + with_halos * components * real +
                             padded_columns(settings) * ((dimensions + 1) * real + bits + solver_vectors));
}

Forecast forecast(Settings settings, const MapSource& maps) {
  const Marginals marginals = marginals_of(settings, maps);
  const Contrast contrast = contrast_of(settings, marginals, maps);
  const Expectation expected = specimen_of(settings).forecast(settings, resistance_of(settings, contrast));
  Safeguards safeguards = safeguards_for(unevenness_of(settings, maps));
  safeguards.double_precision =
      safeguards.double_precision ||
      (is_static(settings) && outgrows_single_precision(lattice_of(settings), settings.number("m"),
                                                        expected.gauge_length / spacing_of(settings)));
  Forecast forecast{
      .memory = static_cast<std::int64_t>(solver_memory(settings, safeguards, expected.softened_share)),
      .safeguards = safeguards};
  for (const Phases phases(settings); const Phases::Place& place : phases.places) {
    const auto field = field_of(place.settings, marginals_of(place.settings, maps));
    if (!field) continue;
    field::check(*field);
    forecast.memory = std::max(forecast.memory, static_cast<std::int64_t>(field::peak_memory(*field)));
  }
  constexpr double mild_disorder = 1;
  forecast.is_in_doubt = settings.is("test", "custom") || settings.flag("linear_bonds") ||
                         softens(settings) || is_frictional(settings) || has_phases(settings) ||
                         has_maps(settings) || safeguards.residual_strength ||
                         settings.has("crushing_stretch") || settings.number_or("bond_deletion", 0) > 0 ||
                         std::ranges::max(contrast.alpha) > mild_disorder;
  forecast.peak_stress = expected.peak_stress;
  forecast.peak_strain = expected.peak_strain;
  forecast.fixture_failures = is_one_solve(settings) ? 0 : expected.fixture_failures;
  const double preload_steps =
      (expected.preloaded || settings.number_or("gravity", 0) > 0) && !is_one_solve(settings) &&
              !is_frictional(settings)
          ? base_steps + preload_steps_a_horizon * expected.settling_length / settings.number("horizon")
          : 0;
  forecast.steps = std::min((is_one_solve(settings) ? 1 : expected.step_multiplier) *
                                    forecast_steps(settings, contrast, expected, safeguards) +
                                preload_steps + excursion_steps(settings, expected),
                            settings.number("max_steps"));

  // Past this, most bonds near a crack take the kernel's exact form.
  constexpr double large_stretch = 0.02;
  double cost = in_double(settings, safeguards) ? double_cost : 1;
  if (is_frictional(settings)) cost *= friction_cost;
  if (softens(settings) && !is_one_solve(settings) && !is_frictional(settings))
    cost *= 1 + soft_bond_cost * expected.softened_share + (is_static(settings) ? static_cost : 0);
  if (safeguards.residual_strength && !softens(settings) && !settings.has("duration") &&
      !is_one_solve(settings) && forecast.steps < settings.number("max_steps"))
    cost *= settings.is("loading", "dynamic") ? parting_dynamically : parting_quasi_statically;
  if (settings.number("dimensions") == 3) cost *= solid_cost;
  if (settings.flag("linear_bonds")) cost *= linear_cost;
  const auto is_positive = [&](Key name) { return settings.number_or(name, 0) > 0; };
  if (settings.flag("crack_window") &&
      (is_positive("notch_depth") || is_positive("notch_half_length") || is_positive("first_notch")))
    cost *= window_cost;
  if (is_coupled(settings)) cost *= coupled_cost;
  cost *= is_in_series(settings) ? series_cost : stretch_varies(settings) ? varying_stretch_cost : 1;
  if (settings.number("critical_stretch") > large_stretch) cost *= exact_stretch_cost;
  const double set_up = set_up_in_steps + (has_long_steps(settings) ? fast_set_up_in_steps : 0) +
                        (is_in_series(settings) ? series_set_up_in_steps : 0);
  forecast.work = run_in_updates + (forecast.steps + set_up) * cost * bonds_a_node(settings) *
                                       (padded_columns(settings) + line_ends_in_nodes) *
                                       settings.number("rows") * settings.number("layers");
  return forecast;
}

}  // namespace firn::model
