#pragma once

#include <array>
#include <vector>

#include "model/field/estimate.hpp"
#include "model/field/scan/solid.hpp"

namespace firn::field {

struct CurvePoint {
  double x = 0, y = 0;
};
// What the scan shows, and what the fitted field would.
struct CurvePair {
  std::vector<CurvePoint> measured, fitted;
};

// The random field that stands for a scan's density, averaged over a sliding window. docs/scans.md has the
// methods.
struct WindowStatistics {
  Voxels window{};
  // Its mean is the solid's share, and it has no warnings. A length that the scan does not bound is 0.
  Estimate field;
  double misfit = 0;  // of the marginal: the largest gap between the two distribution functions
  bool marginal_fits = false;
  double empty_share = 0;           // of the windows
  bool has_trend = false;           // the parts of the scan differ by more than the field explains
  std::array<bool, 3> too_short{};  // the scan, to tell the correlation along that axis

  std::array<CurvePair, 3> correlations;  // of the density, against the distance
  CurvePair distribution;                 // the share of windows, against the density that they are under

  bool is_too_small() const { return too_short != std::array<bool, 3>{}; }
  // Whether the field describes the scan, and the scan is large enough to show it.
  bool is_sound() const { return !field.constant && !is_too_small() && marginal_fits; }
};

// The window must fit into the scan, which must hold some solid. Lengths get the unit of `voxel`.
WindowStatistics measure_window(const Solid& solid, const Voxels& window, const std::array<double, 3>& voxel);

}  // namespace firn::field
