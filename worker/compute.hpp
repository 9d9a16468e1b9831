#pragma once

#include "firn/v1/run.pb.h"
#include "model/runs/run.hpp"

namespace firn::worker {

field::Map map_from(const v1::Array& array);

/// Throws std::invalid_argument for a spec of another solver version, or with a parameter that this one
/// lacks.
Record settings_of(const v1::RunSpec& spec);

/// Makes a run's sample and breaks it. Throws what the solver or the observer throws.
model::RunResult compute(const v1::RunSpec& spec, const model::MapSource& maps, const model::Means& means,
                         const model::RunObserver& observer,
                         model::Release release = model::Release::current);

v1::RunResult packed(const model::RunResult& run);

/// Without the seconds and threads, which the caller knows.
v1::RunProgress describe(const model::Progress& progress, const model::Scales& scales);

}  // namespace firn::worker
