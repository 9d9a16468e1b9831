#pragma once

#include "client/scan/survey.hpp"

namespace firn::client {

/// What undermines the survey's figures, each with its mend.
std::vector<std::string> scan_warnings(const ScanSurvey& survey);

/// A few words on whether a window's figures can be used.
std::string verdict_on(const field::WindowStatistics& window);

}  // namespace firn::client
