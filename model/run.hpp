#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "model/parameters/results.hpp"
#include "model/parameters/settings.hpp"

namespace firn::model {

struct RunResult {
  Record summary;
  Traces curve;
  std::vector<float> peak_damage, final_damage;
};

/// Called after every step. Throwing from it abandons the run.
using RunObserver = std::function<void(const Progress& progress, const Scales& scales)>;

/// Makes a run's sample and tests it. Throws what the solver or the observer throws.
RunResult compute_run(const Record& settings, std::uint64_t seed, const MapSource& maps, int threads,
                      const RunObserver& observer = {});

}  // namespace firn::model
