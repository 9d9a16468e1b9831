#pragma once

#include <functional>

#include "firn/v1/run.pb.h"
#include "model/parameters/settings.hpp"

namespace firn::worker {

using Observer = std::function<void(const solver::Progress&)>;

field::Map map_from(const v1::Array& array);

/// Throws std::invalid_argument for a spec of another solver version.
solver::Sample sample_for(const v1::RunSpec& spec, const spec::MapSource& maps);

/// Makes a run's sample and breaks it. Throws what the solver or the observer throws.
v1::RunResult compute(const v1::RunSpec& spec, const spec::MapSource& maps, int threads,
                      const Observer& observer);

/// Without the seconds and threads, which the caller knows.
v1::RunProgress describe(const solver::Progress& progress);

/// Single-precision bond updates a second on one core, measured in a few hundredths of a second.
double measure_speed();

}  // namespace firn::worker
