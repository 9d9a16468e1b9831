#pragma once

#include "server/answers/observations.hpp"
#include "server/inference/calibration.hpp"

namespace firn::server {

/// A request's parameters, found from its measurements.
struct Calibrated {
  Observations sweep;
  std::string y;
  double confidence = 0.95;
  std::vector<inference::FreeParameter> free;
  std::vector<inference::Trial> trials;
  std::vector<inference::Group> specimens;  // for each trial
  inference::Calibration result;
  std::vector<std::string> notes;
};

/// Throws std::invalid_argument for bad input.
Calibrated calibrate(storage::Store& store, const v1::CalibrateRequest& request);

/// Throws what `calibrate` would for the request's own text and table, before any run is computed.
void check_calibration(const v1::CalibrateRequest& request);

v1::Answer present(const Calibrated& calibrated);

}  // namespace firn::server
