#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "model/runs/results.hpp"
#include "model/runs/sample.hpp"

namespace firn::model {

struct RunResult {
  Record summary;
  Traces curve;
  std::vector<float> peak_damage, final_damage;  // see signed_damage
  std::optional<ElasticResult> elastic;
  Traces events;
};

/// Called after every step. Throwing from it abandons the run.
using RunObserver = std::function<void(const Progress& progress, const Scales& scales)>;

/// The first release stopped every test once its load had halved. Its sound runs replay to the bit that way.
enum class Release { current, first };

/// What computes a run. With a device, the threads only prepare it.
struct Means {
  Means(int threads, Device* device = nullptr) : threads(threads), device(device) {}

  int threads;
  Device* device;
  /// See TestOptions.
  std::function<void(const StateWriter&)> between_moves;
  std::istream* resumed = nullptr;
};

/// Makes a run's sample and tests it. Throws what the solver or the observer throws.
RunResult compute_run(Settings settings, std::uint64_t seed, const MapSource& maps, const Means& means,
                      const RunObserver& observer = {}, Release release = Release::current);

/// The same sample in elastic loading: at its first damage, unless the run is an elastic one that stops
/// elsewhere. Throws std::invalid_argument for a run that has no such state.
RunResult solve_run_elastically(Record settings, std::uint64_t seed, const MapSource& maps, int threads,
                                const RunObserver& observer = {});

}  // namespace firn::model
