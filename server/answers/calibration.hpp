#pragma once

#include <map>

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

/// Groups `runs`, one for each of these rows of the sweep, by their values of the free parameters.
template <class Run>
std::vector<inference::SweepPoint<Run>> points_of(const Calibrated& calibrated,
                                                  const std::vector<std::size_t>& rows,
                                                  std::vector<Run> runs) {
  std::map<std::vector<double>, std::vector<Run>> by_values;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    std::vector<double> values;
    values.reserve(calibrated.free.size());
    for (const inference::FreeParameter& free : calibrated.free)
      values.push_back(std::get<double>(calibrated.sweep.data.column(free.name)[rows[i]]));
    by_values[values].push_back(std::move(runs[i]));
  }
  std::vector<inference::SweepPoint<Run>> points;
  points.reserve(by_values.size());
  for (auto& [values, own] : by_values) points.push_back({values, std::move(own)});
  return points;
}

/// The part of `calibrate` for a request with curves, once it has the sweep.
Calibrated calibrate_on_curves(storage::Store& store, const v1::CalibrateRequest& request,
                               Calibrated calibrated);

/// Throws std::invalid_argument for bad input.
Calibrated calibrate(storage::Store& store, const v1::CalibrateRequest& request);

/// Throws what `calibrate` would for the request's own text and table, before any run is computed.
void check_calibration(const v1::CalibrateRequest& request);

v1::Answer present(const Calibrated& calibrated);

}  // namespace firn::server
