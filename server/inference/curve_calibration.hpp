#pragma once

// The parameters of a material from whole curves. docs/calibration.md has the method.

#include <optional>

#include "server/inference/calibration.hpp"

namespace firn::inference {

/// A load against a reading, such as a displacement, from the origin on.
struct Polyline {
  std::vector<double> x, y;
};

/// One specimen's curves: the load against each of the readings that are compared.
using Curves = std::vector<Polyline>;

struct CurveTrial {
  using Point = SweepPoint<Curves>;
  std::vector<Point> sweep;
  std::vector<Curves> measured;
  /// The first reading also has an unknown give of the machine in it, in proportion to the load.
  bool has_compliance = false;
};

struct CurveCalibration {
  /// Without comparisons, profiles and a region.
  Calibration found;
  /// Over the load. It is zero unless the curves ask for one.
  double compliance = 0;
  Interval compliance_interval;
  /// The root of the mean square distance between each measured curve and its own best one, over the peak.
  std::vector<double> misfits;
  /// The least share of a measured curve's work that lies within the sweep's curves.
  double share_compared = 1;
  /// Whether the intervals allow for the scatter between specimens.
  bool has_scatter = false;
  std::size_t runs_left_out = 0;  ///< They never left their straight line.
  Curves best;                    ///< With the compliance.
};

/// Throws std::invalid_argument for a sweep or curves that cannot be used.
CurveCalibration calibrate_curves(const std::vector<FreeParameter>& free, const CurveTrial& trial,
                                  double confidence = 0.95);

}  // namespace firn::inference
