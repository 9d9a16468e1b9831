#pragma once

#include "server/inference/curve_calibration.hpp"

namespace firn::inference::detail {

/// How far a measured curve lies from a model's. Loads count in peaks. Readings count in their value at the
/// peak, and far beyond it by their logarithm, so that a long tail does not outweigh all the rest.
class CurveMisfit {
 public:
  /// Throws std::invalid_argument for a curve that has too few points, or no rise.
  explicit CurveMisfit(const Polyline& measured);

  /// Leaves out what lies beyond the end of the model's curve. Returns the share of the work that is left.
  double end_with(const Polyline& model);
  /// Adds the signed distance of each stretch of the measured curve.
  void add_distances(const Polyline& model, std::vector<double>& distances) const;
  /// Whether each of those points is on the straight part of the rise.
  void add_kinds(std::vector<bool>& is_elastic) const;

  double peak_reading() const { return peak_x_; }
  double peak_load() const { return peak_y_; }

 private:
  double peak_x_, peak_y_;
  Polyline means_;  // over stretches of about one length
  std::size_t compared_, elastic_ = 0;
};

}  // namespace firn::inference::detail
