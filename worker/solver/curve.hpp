#pragma once

#include <cstdint>
#include <memory>
#include <vector>

namespace firn::model {
class Curve;
}

namespace firn::solver {

struct CurvePoint {
  std::int64_t step = 0;
  double strain = 0;
  double stress = 0;  // Pa
};

/// A stress-strain curve of bounded size: evenly spaced steps, plus its peak and its end.
class Curve {
 public:
  Curve();
  /// For an observer: a look at the curve of a test under way.
  explicit Curve(const model::Curve& live);
  Curve(const Curve& other);
  Curve& operator=(Curve other);

  /// Returns whether the point is a new peak.
  bool add(const CurvePoint& point);

  const CurvePoint& peak() const { return peak_; }
  const CurvePoint& last() const { return last_; }
  /// The area under the whole curve, not the thinned one, in J/m³.
  double area() const;
  /// About `most` points at most, in order.
  std::vector<CurvePoint> thinned(std::size_t most) const;

 private:
  std::shared_ptr<const model::Curve> state_;
  CurvePoint peak_, last_;
};

}  // namespace firn::solver
