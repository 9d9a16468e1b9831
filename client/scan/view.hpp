#pragma once

#include "client/scan/survey.hpp"
#include "firn/v1/documents.pb.h"

namespace firn::client {

/// What the survey's figure shows, small enough for one message.
v1::ScanView view_of(const ScanSurvey& survey);

}  // namespace firn::client
