#include "model/parameters/forecast.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "model/solver/stencil.hpp"

namespace firn::spec {
namespace {

using std::numbers::pi;

// The cells that a horizon touches, halved: near enough to the stencil's size, without building it.
double bonds_a_node(const Record& settings) {
  const double m = settings.number("m") + (settings.flag("partial_volumes") ? 0.65 : 0);
  return settings.number("dimensions") == 2 ? pi * m * m / 2 : 2 * pi * m * m * m / 3;
}

bool stretch_varies(const Record& settings) {
  return settings.number_or("critical_stretch_alpha", 0) > 0 || settings.has("critical_stretch_map") ||
         settings.flag("unbreakable_grips");
}

double padded_columns(const Record& settings) { return std::ceil(settings.number("columns") / 16) * 16; }

// How far the material's extremes lie from its mean.
struct Contrast {
  double step_shortening = 1;
  std::array<double, 3> alpha{};
};

Contrast contrast_of(const Record& settings, const Marginals& marginals, const MapSource& maps) {
  // About the largest of a sample's Gaussian values.
  const double extreme = std::sqrt(2 * std::log(static_cast<double>(lattice_of(settings).nodes()))) - 0.55;
  Contrast contrast;
  std::array<std::array<double, 2>, 3> ends{{{1, 1}, {1, 1}, {1, 1}}};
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
    ends[i] = {ends[i][0] * least, ends[i][1] * most};
    contrast.alpha[i] =
        std::sqrt(std::pow(contrast.alpha[i], 2) + std::max(0.0, std::log(squares * count / (sum * sum))));
  }
  // A node's bonds take some of their stiffness from its less extreme neighbours.
  const auto squared_frequency = [&](int end) {
    return (0.3 + 0.7 * ends[modulus][end]) / ends[density][end];
  };
  contrast.step_shortening = std::sqrt(std::max(squared_frequency(0), squared_frequency(1)));
  return contrast;
}

// The McClintock-Irwin law with the process zones of Shegufta and Zaiser, and the notch's compliance.
void forecast_peak(const Record& settings, const Contrast& contrast, Forecast& forecast) {
  const solver::Lattice lattice = lattice_of(settings);
  const double horizon = settings.number("horizon");
  const double scale = std::clamp(settings.number_or("correlation_length_x", horizon) / horizon, 0.1, 4.0);
  const double alpha = contrast.alpha[modulus];
  const double disorder =
      std::min(2.0, std::hypot(alpha, 1.5 * contrast.alpha[critical_stretch]) * std::pow(scale, 0.2));
  const double notch =
      settings.number("notch_half_length") * std::pow(std::cos(settings.number_or("notch_angle", 0)), 2);
  const double zone = 0.42 * horizon * std::exp(3.1 * disorder);
  const double relative_stress =
      0.93 * settings.number("critical_stretch") * std::sqrt(horizon / (pi * (zone + notch)));
  const double area = lattice.columns * lattice.spacing * lattice.rows * lattice.spacing;
  forecast.peak_stress = relative_stress * settings.number("youngs_modulus");
  forecast.peak_strain =
      relative_stress * std::exp(0.4 * std::min(alpha * alpha, 4.0)) * (1 + 2 * pi * notch * notch / area);
}

double forecast_steps(const Record& settings, const Contrast& contrast, double peak_strain) {
  const solver::Lattice lattice = lattice_of(settings);
  const solver::Loading loading = loading_of(settings);
  const double horizon = settings.number("horizon");
  const double span = std::max(lattice.rows, lattice.columns) * lattice.spacing / horizon;
  if (loading.mode == solver::Loading::Mode::quasi_static) {
    const double disorder =
        std::min(1.5, std::hypot(contrast.alpha[modulus], contrast.alpha[critical_stretch]));
    return 250 + 4 * span + 2800 * std::pow(disorder, 1.4);
  }
  const double height = lattice.rows * lattice.spacing;
  const double wave_speed = std::sqrt(settings.number("youngs_modulus") / settings.number("density"));
  const bool to_failure = loading.stop_displacement == 0;
  const double travel =
      std::min(to_failure ? peak_strain * height : loading.stop_displacement, loading.max_strain * height);
  const double cruise = travel / loading.velocity;
  const double time = (cruise > loading.ramp_time / 2 ? cruise + loading.ramp_time / 2
                                                      : std::sqrt(2 * cruise * loading.ramp_time)) +
                      (to_failure ? span * horizon / wave_speed : 0);
  return time / (0.29 * horizon / wave_speed) * contrast.step_shortening;
}

}  // namespace

double solver_memory(const Record& settings) {
  const double dimensions = settings.number("dimensions");
  const double real = settings.is("precision", "double") ? 8 : 4;
  const double lines = settings.number("rows") * settings.number("layers");
  const double bits = std::ceil(bonds_a_node(settings) / 64 + 0.05) * 8;
  const double with_halos = padded_columns(settings) + 2 * 16 * std::ceil(settings.number("m"));
  const double solver_vectors = settings.is("loading", "dynamic") ? 0 : 2 * dimensions * real;
  // The sample's three fields, the body, the damage ledger and the two maps that come out.
  const double unpacked = 12 + (10 + bits) + 16 + 8;
  return 4e6 + lines * (settings.number("columns") * unpacked + with_halos * (dimensions + 2) * real +
                        padded_columns(settings) * ((dimensions + 1) * real + bits + solver_vectors));
}

Forecast forecast(const Record& settings, const MapSource& maps) {
  const Marginals marginals = marginals_of(settings, maps);
  const Contrast contrast = contrast_of(settings, marginals, maps);
  Forecast forecast{.memory = static_cast<std::int64_t>(solver_memory(settings))};
  if (const auto field = field_of(settings, marginals)) {
    field::check(*field);
    forecast.memory = std::max(forecast.memory, static_cast<std::int64_t>(field::peak_memory(*field)));
  }
  forecast_peak(settings, contrast, forecast);
  forecast.steps =
      std::min(forecast_steps(settings, contrast, forecast.peak_strain), settings.number("max_steps"));

  // What an update costs beside the plain kernel's, as scripts/benchmark measures it.
  double cost = settings.is("precision", "double") ? 2.8 : 1;
  if (settings.number("dimensions") == 3) cost *= 2.5;
  if (stretch_varies(settings)) cost *= 1.2;
  if (settings.number("critical_stretch") > 0.02) cost *= 1.5;
  constexpr double set_up_in_steps = 60;
  forecast.work = (forecast.steps + set_up_in_steps) * cost * bonds_a_node(settings) *
                  padded_columns(settings) * settings.number("rows") * settings.number("layers");
  return forecast;
}

}  // namespace firn::spec
