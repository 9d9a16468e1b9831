#pragma once

#include "model/solver/body/rig.hpp"

namespace firn::model {

/// In metres. A gauge on pores has no reading.
struct Readings {
  std::optional<double> opening;
  std::array<std::optional<double>, most_gauges> gauges;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(opening, gauges);
  }
};

struct CurvePoint {
  std::int64_t step = 0;
  double strain = 0;
  double stress = 0;  // Pa
  Readings readings;
  std::optional<double> time;  // s, in a test that runs for a set time

  template <class Archive>
  void serialize(Archive& archive) {
    archive(step, strain, stress, readings, time);
  }
};

/// A stress-strain curve of bounded size: evenly spaced steps, plus its peak and its end.
class Curve {
 public:
  /// Returns whether the point is a new peak.
  bool add(const CurvePoint& point, bool may_be_peak = true);
  /// The last point survives any thinning.
  void pin() { pinned_.push_back(last_); }

  /// No later point is a peak.
  void fix_peak() { peak_is_fixed_ = true; }

  bool empty() const { return seen_ == 0; }
  const CurvePoint& peak() const { return peak_; }
  const CurvePoint& last() const { return last_; }
  /// The area under the whole curve, not the thinned one, in J/m³.
  double area() const { return area_; }
  double area_to_peak() const { return area_to_peak_; }
  /// About `most` points at most besides the pinned ones, in order.
  std::vector<CurvePoint> thinned(std::size_t most) const;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(kept_, pinned_, seen_, stride_, peak_, last_, area_, area_to_peak_, peak_is_fixed_);
  }

 private:
  std::vector<CurvePoint> kept_, pinned_;
  std::int64_t seen_ = 0;
  std::int64_t stride_ = 1;
  CurvePoint peak_, last_;
  double area_ = 0, area_to_peak_ = 0;
  bool peak_is_fixed_ = false;
};

}  // namespace firn::model
