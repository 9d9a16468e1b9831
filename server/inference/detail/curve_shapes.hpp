#pragma once

#include <Eigen/Core>

#include "server/inference/curve_calibration.hpp"
#include "server/inference/detail/appraisal.hpp"

namespace firn::inference::detail {

/// A curve as numbers that change smoothly with the material: the logarithms of its compliance at first, of
/// how much that has grown at its end, and of its load at set shares of the way between. A stiffer or a
/// stronger material only shifts them, and a sudden drop is no harder to follow than a slow one. The shapes
/// of several readings follow each other.
using CurveShape = Eigen::VectorXd;

/// Nothing if some curve never leaves its straight line.
std::optional<CurveShape> shape_of(const Curves& curves);
Curves curves_of(const CurveShape& shape);

/// The shape at any place in a sweep: a quadratic, which follows the points around a centre most closely.
class ShapeSurface {
 public:
  /// Throws std::invalid_argument if the places cannot tell the parameters apart.
  ShapeSurface(const std::vector<Place>& places, const std::vector<CurveShape>& shapes, const Place& centre);

  CurveShape at(const Place& place) const { return coefficients_.transpose() * terms_at(place); }
  /// What it misses at each point, times that point's weight. Their squares add up to those of its error.
  const std::vector<CurveShape>& errors() const { return errors_; }

 private:
  Eigen::VectorXd terms_at(const Place& place) const;

  Place centre_;
  Eigen::MatrixXd coefficients_;
  std::vector<CurveShape> errors_;
};

}  // namespace firn::inference::detail
