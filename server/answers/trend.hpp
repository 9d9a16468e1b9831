#pragma once

#include "firn/v1/analysis.pb.h"
#include "storage/store.hpp"

namespace firn::server {

/// Tests a result against an axis, within each combination of the other axes. Throws std::invalid_argument.
v1::Answer answer_trend(storage::Store& store, const v1::TrendRequest& request);

}  // namespace firn::server
