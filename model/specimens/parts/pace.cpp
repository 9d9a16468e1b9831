#include "model/specimens/parts/pace.hpp"

#include <fmt/core.h>

namespace firn::model {
namespace {

// In settling times. A peak that comes sooner than the least rides on the waves.
constexpr double usual_time_to_peak = 50, usual_ramp = 2, least_time_to_peak = 8;
// A pressed sample fails at several times the strain of a pulled one.
constexpr double further_than_in_tension = 3;

}  // namespace

Defaults paced_defaults(const std::function<Pace(Draft&)>& pace) {
  const auto settling_time = [pace](Draft& p) { return pace(p).settling_length / wave_speed_of(p); };
  const auto velocity = [=](Draft& p) {
    return pace(p).peak_strain * pace(p).gauge_length / (usual_time_to_peak * settling_time(p));
  };
  const auto strain_limit = [pace](Draft& p) {
    return further_than_in_tension * usual_strain_limit(p, pace(p).gauge_length);
  };
  return {{Key("velocity"),
           if_dynamic(fmt::format("to reach the peak in about {} crossings of a wave", usual_time_to_peak),
                      velocity)},
          {Key("ramp_time"), if_dynamic(fmt::format("{} crossings of a wave", usual_ramp),
                                        [=](Draft& p) { return usual_ramp * settling_time(p); })},
          {Key("max_strain"), {fmt::format("{} times that", further_than_in_tension), strain_limit}}};
}

double wave_stress(Settings settings, double travel) {
  const Loading loading = loading_of(settings);
  double velocity = loading.velocity;
  if (loading.ramp_time > 0)
    velocity = std::min(velocity, std::sqrt(2 * travel * loading.velocity / loading.ramp_time));
  return velocity * std::sqrt(settings.number("youngs_modulus") * settings.number("density"));
}

bool rides_on_waves(Settings settings, double peak_stress, double travel) {
  // Stress rises by a wave for each crossing of the sample, and a peak that is fewer waves high than this
  // overshoots the slow limit by several per cent.
  constexpr double least_waves = 5;
  return settings.is("loading", "dynamic") && wave_stress(settings, travel) > peak_stress / least_waves;
}

std::vector<std::string> rate_warnings(Settings settings, const Pace& pace) {
  if (!settings.is("loading", "dynamic") ||
      time_to_travel(loading_of(settings), pace.peak_strain * pace.gauge_length) >=
          least_time_to_peak * pace.settling_length / wave_speed_of(settings))
    return {};
  return {too_fast_warning(settings)};
}

std::string slower_loading(Settings settings) {
  return is_sparse(settings) ? "lower velocity" : "lower velocity, or use loading = \"quasi-static\"";
}

std::string too_fast_warning(Settings settings) {
  return "the loading is too fast for the sample, which waves cross only a few times before the peak: " +
         slower_loading(settings);
}

}  // namespace firn::model
