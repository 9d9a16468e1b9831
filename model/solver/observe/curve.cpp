#include "model/solver/observe/curve.hpp"

#include <algorithm>

namespace firn::model {

bool Curve::add(const CurvePoint& point, bool may_be_peak) {
  constexpr std::size_t capacity = 2048;
  if (seen_++ % stride_ == 0) kept_.push_back(point);
  if (kept_.size() == capacity) {
    for (std::size_t i = 0; i < capacity / 2; ++i) kept_[i] = kept_[2 * i];
    kept_.resize(capacity / 2);
    stride_ *= 2;
  }
  area_ += (point.stress + last_.stress) / 2 * (point.strain - last_.strain);
  last_ = point;
  if (!may_be_peak || peak_is_fixed_ || point.stress <= peak_.stress) return false;
  peak_ = point;
  area_to_peak_ = area_;
  return true;
}

std::vector<CurvePoint> Curve::thinned(std::size_t most) const {
  std::vector<CurvePoint> points = pinned_;
  for (std::size_t i = 0; i < kept_.size(); i += kept_.size() / most + 1) points.push_back(kept_[i]);
  // A curve that never rose has no peak.
  if (peak_.stress > 0) points.push_back(peak_);
  points.push_back(last_);
  std::sort(points.begin(), points.end(), [](const auto& a, const auto& b) { return a.step < b.step; });
  points.erase(std::unique(points.begin(), points.end(),
                           [](const auto& a, const auto& b) { return a.step == b.step; }),
               points.end());
  return points;
}

}  // namespace firn::model
