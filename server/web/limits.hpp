#pragma once

#include "server/answers/fit.hpp"
#include "server/web/views.hpp"

// A page asks unbidden and cannot interrupt, so long computations are left to the commands. Each of these
// throws std::invalid_argument for one.
namespace firn::web {

/// From the cache if it can be, and with Wald intervals where resampling would take long.
Cache<server::Fitted>::Found cached_fit(Sources& sources, const StudyState& state,
                                        const v1::FitRequest& request);

/// For a prediction or a calibration.
void require_few_runs(const StudyState& state);

}  // namespace firn::web
