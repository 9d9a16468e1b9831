#pragma once

#include "client/scan/stiffness.hpp"
#include "firn/v1/analysis.pb.h"

namespace firn::client {

/// The survey for people, as JSON, and with a row for each window. docs/scans.md lists the fields. Only the
/// JSON holds the warnings.
v1::Answer scan_answer(const ScanSurvey& survey, const ScanFlags& flags,
                       const std::optional<ScanStiffness>& stiffness,
                       const std::vector<std::string>& warnings);

}  // namespace firn::client
