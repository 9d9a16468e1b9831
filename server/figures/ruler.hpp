#pragma once

#include <string>
#include <vector>

#include "common/utf8.hpp"
#include "server/figures/figure.hpp"

namespace firn::figures {

struct Tick {
  double place = 0;
  std::string text;  // empty for a minor tick
};

/// An axis's range and ticks. A place is a value after the axis's unit and scale, so places are linear on
/// paper.
struct Ruler {
  double low = 0, high = 1;
  std::vector<Tick> ticks;

  /// The characters in the longest label.
  std::size_t widest() const;
};

/// Not finite for a value that the scale cannot show.
double place_of(const Axis& axis, double value);

/// Covers the finite `places` with a margin, with about `count` labels.
Ruler ruler_around(const Axis& axis, const std::vector<double>& places, int count);

/// A linear ruler with exactly these ends.
Ruler ruler_between(double low, double high, int count);

}  // namespace firn::figures
