#include "model/runs/run.hpp"

#include <chrono>

#include "common/error.hpp"
#include "model/parameters/parameters.hpp"
#include "model/runs/devices.hpp"
#include "model/runs/phase_layout.hpp"
#include "model/runs/sample.hpp"
#include "model/specimens/specimen.hpp"

namespace firn::model {
namespace {

Scales scales_of(Settings settings, const Rig& rig) {
  const double spacing = spacing_of(settings);
  Scales scales{.gauge_length = rig.gauge_length * spacing};
  if (settings.number("dimensions") == 3) scales.section = rig.section * spacing * spacing;
  if (settings.has("plate_thickness"))
    scales.section = rig.section * spacing * settings.number("plate_thickness");
  if (rig.opening_length > 0) scales.opening_length = rig.opening_length * spacing;
  scales.dimensions = static_cast<int>(settings.number("dimensions"));
  scales.thickness = settings.number_or("plate_thickness", 1);
  scales.own_weight = rig.own_weight;
  return scales;
}

}  // namespace

RunResult compute_run(Settings settings, std::uint64_t seed, const MapSource& maps, const Means& means,
                      const RunObserver& observer, Release release) {
  if (means.device != nullptr) require_suits_devices(settings);
  const auto start = std::chrono::steady_clock::now();
  Sample sample = make_sample(settings, seed, maps, means.threads);
  sample.grains = std::vector<std::uint32_t>();  // only pictures need them
  const Rig rig = specimen_of(settings).rig(settings);
  const Scales scales = scales_of(settings, rig);
  TestOptions options{.precision = precision_of(settings),
                      .threads = means.threads,
                      .device = means.device,
                      .records_events = true,
                      .between_moves = means.between_moves,
                      .resumed = means.resumed};
  if (observer) options.observer = [&](const Progress& progress) { observer(progress, scales); };
  Loading loading = loading_of(settings);
  loading.safeguards = release == Release::first ? Safeguards{.discounts_ringing = false}
                                                 : safeguards_for(unevenness_of(settings, maps));
  loading.looks_past_stop = release == Release::current;
  // A specimen that is recognised as a bar is judged only at rest, and the waves in its pieces could feed on
  // the bonds that they break for ever. No released run has that flag.
  loading.limits_swings = settings.flag("recognise_test");
  TestResult test = run_test(sample, rig, loading, options);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  Record summary =
      summarise({settings, maps, scales, test, means.threads, elapsed.count(), means.device,
                 has_phases(settings) ? volume_shares(settings, seed, maps) : std::vector<double>()});
  return {std::move(summary),
          curve_of(test.curve, scales),
          signed_damage(std::move(test.peak_damage)),
          signed_damage(std::move(test.final_damage)),
          std::move(test.elastic),
          events_of(test, scales)};
}

RunResult solve_run_elastically(Record settings, std::uint64_t seed, const MapSource& maps, int threads,
                                const RunObserver& observer) {
  if (settings.has("duration"))
    throw std::invalid_argument(
        "an impact has no state of rest; 'firn replay' writes its stress in every frame");
  if (!settings.is("loading", "elastic")) settings.set("stop_displacement", {});
  settings.set("displacement_path", {});
  settings.set("loading", "elastic");
  settings.set("max_steps", declared("max_steps").range.most);
  const auto refuse = [](const std::exception& cause) {
    return std::invalid_argument(std::string("the stress takes an elastic solve, but ") + cause.what() +
                                 ". 'firn replay' writes the stress of any run");
  };
  try {
    RunResult run = compute_run(settings, seed, maps, threads, observer);
    if (run.elastic) return run;
  } catch (const Unavailable&) {
    throw;
  } catch (const std::runtime_error& error) {
    throw refuse(error);
  } catch (const std::invalid_argument& error) {
    throw refuse(error);
  }
  throw std::invalid_argument("the sample has no load path, and so no stress");
}

}  // namespace firn::model
