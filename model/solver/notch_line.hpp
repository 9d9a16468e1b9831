#pragma once

#include <algorithm>
#include <cmath>

#include "model/solver/sample.hpp"

namespace firn::solver {

/// A notch as a segment in lattice coordinates, where node (x, y) sits at the point (x, y).
class NotchLine {
 public:
  NotchLine(const Notch& notch, const Lattice& lattice)
      : origin_x_(notch.position == Notch::Position::edge ? -0.5 : (lattice.columns - 1) / 2.0),
        origin_y_((lattice.rows - 1) / 2.0),
        cos_(std::cos(notch.angle)),
        sin_(std::sin(notch.angle)),
        end_(notch.half_length / lattice.spacing),
        start_(notch.position == Notch::Position::edge ? 0 : -end_) {}

  bool exists() const { return end_ > 0; }

  /// Whether the bond between two nodes crosses the notch. One through the very tip does.
  bool cuts(int x1, int y1, int x2, int y2) const {
    const double height1 = across(x1, y1);
    const double height2 = across(x2, y2);
    // A node on the line of an inclined notch belongs to its upper face.
    if (!exists() || (height1 > -tie) == (height2 > -tie)) return false;
    const double at = (along(x1, y1) * height2 - along(x2, y2) * height1) / (height2 - height1);
    return at >= start_ - tie && at <= end_ + tie;
  }

  double distance(double x, double y) const {
    const double at = along(x, y);
    return std::hypot(at - std::clamp(at, start_, end_), across(x, y));
  }

  /// Whether any part of the notch is within `margin` rows of row `y`.
  bool near_row(int y, int margin) const {
    return exists() && std::abs(y - origin_y_) <= end_ * std::abs(sin_) + margin;
  }

 private:
  // Crossings are multiples of 1/(2 dy), so this tells a true tie from any near miss.
  static constexpr double tie = 1e-9;

  double along(double x, double y) const { return (x - origin_x_) * cos_ + (y - origin_y_) * sin_; }
  double across(double x, double y) const { return (y - origin_y_) * cos_ - (x - origin_x_) * sin_; }

  double origin_x_, origin_y_, cos_, sin_, end_, start_;
};

}  // namespace firn::solver
