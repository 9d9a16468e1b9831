#pragma once

#include "firn/v1/analysis.pb.h"

namespace firn::server {

/// The disorder model that fits a map, and the lines of a study file that state it. Throws
/// std::invalid_argument.
v1::Answer answer_field_estimate(const v1::EstimateRequest& request);

}  // namespace firn::server
