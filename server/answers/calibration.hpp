#pragma once

#include "server/answers/observations.hpp"
#include "server/inference/calibration.hpp"
#include "server/inference/curve_calibration.hpp"

namespace firn::server {

/// A calibration on whole curves.
struct CurvesCompared {
  std::string load;                   // or "stress"
  std::vector<std::string> readings;  // such as "displacement" and "opening"
  std::vector<std::string> names;     // of the specimens
  std::vector<inference::Curves> measured;
  inference::CurveCalibration result;
};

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
  std::optional<CurvesCompared> curves;  // instead of the trials
};

/// Those of the free parameters in a row of the sweep.
std::vector<double> free_values(const Calibrated& calibrated, std::size_t row);

/// The part of `calibrate` for a request with curves, once it has the sweep.
Calibrated calibrate_on_curves(storage::Store& store, const v1::CalibrateRequest& request,
                               Calibrated calibrated);

/// Throws std::invalid_argument for bad input.
Calibrated calibrate(storage::Store& store, const v1::CalibrateRequest& request);

/// Throws what `calibrate` would for the request's own text and table, before any run is computed.
void check_calibration(const v1::CalibrateRequest& request);

v1::Answer present(const Calibrated& calibrated);

}  // namespace firn::server
