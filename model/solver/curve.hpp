#pragma once

#include <cstdint>
#include <optional>
#include <vector>

namespace firn::model {

struct CurvePoint {
  std::int64_t step = 0;
  double strain = 0;
  double stress = 0;              // Pa
  std::optional<double> opening;  // m
};

/// A stress-strain curve of bounded size: evenly spaced steps, plus its peak and its end.
class Curve {
 public:
  /// Returns whether the point is a new peak.
  bool add(const CurvePoint& point);

  const CurvePoint& peak() const { return peak_; }
  const CurvePoint& last() const { return last_; }
  /// The area under the whole curve, not the thinned one, in J/m³.
  double area() const { return area_; }
  /// About `most` points at most, in order.
  std::vector<CurvePoint> thinned(std::size_t most) const;

 private:
  std::vector<CurvePoint> kept_;
  std::int64_t seen_ = 0;
  std::int64_t stride_ = 1;
  CurvePoint peak_, last_;
  double area_ = 0;
};

}  // namespace firn::model
