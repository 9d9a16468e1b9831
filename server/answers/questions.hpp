#pragma once

#include <vector>

#include "common/complaints.hpp"
#include "firn/v1/studies.pb.h"
#include "storage/store.hpp"

// The fits, predictions and calibrations that a study's own file asks for.
namespace firn::server {

/// Those of the source's studies.
std::vector<v1::Study> definitions_of(storage::Store& store, const v1::DataSource& source);

/// The study's own, as a request. A study without any predicts the mean and the 5 % quantile, and that of its
/// tail.
v1::PredictRequest own_prediction(const v1::Study& study, int index);
/// Throws std::invalid_argument for a study without any.
v1::CalibrateRequest own_calibration(const v1::Study& study, int index);

/// What they would throw for their own text, before any run is computed.
Complaints check_questions(const v1::Study& study);

}  // namespace firn::server
