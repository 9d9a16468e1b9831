#pragma once

#include "common/value.hpp"
#include "firn/v1/analysis.pb.h"

namespace firn::server {

/// A laboratory's curves, by the names of a run's. Throws std::invalid_argument unless there are some, and
/// each has finite columns of one length.
std::vector<Traces> curves_in(const v1::MeasuredCurves& measured);

/// Whether each of them has this column.
bool all_have(const std::vector<Traces>& curves, const std::string& name);

/// For the error of a comparison that lacks one.
inline constexpr const char* no_shared_columns =
    "the measured curves and the runs have no load or stress in common, against a displacement, an opening "
    "or a "
    "strain. Give the study a thickness, so that its runs have loads; or give the specimens' sizes";

}  // namespace firn::server
