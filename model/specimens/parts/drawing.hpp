#pragma once

#include <array>
#include <vector>

#include "common/value.hpp"

namespace firn::model {

/// What a picture of a sample shows besides its fields, in metres from the lower left corner.
struct Drawing {
  /// Where a support or a load meets the surface.
  struct Pad {
    double x = 0, y = 0;
    bool on_top = false;
    bool moves = false;  // as a load does
  };

  std::vector<std::array<double, 4>> notches;  // x and y of the start, and then of the tip
  std::vector<Pad> pads;
};

/// Follows from the test's shape and rig, so it cannot disagree with what was computed.
Drawing drawing_of(const Record& settings);

}  // namespace firn::model
