#pragma once

#include <array>
#include <string>
#include <vector>

#include "model/parameters/settings.hpp"
#include "model/solver/material/sample.hpp"

// These follow from a test's shape and rig, so they cannot disagree with what was computed.
namespace firn::figures {

/// What a picture of a sample shows besides its fields, in metres from the lower left corner.
struct Drawing {
  /// Where a support or a load meets the sample.
  struct Pad {
    double x = 0, y = 0;
    std::array<double, 2> outward{};  // the side on which it is drawn, as a unit vector
    std::array<double, 2> push{};     // a load's direction; zero for a support
  };
  using Line = std::array<double, 4>;  // x and y of the start, and then of the end

  std::vector<Line> notches;  // each ends at its tip
  std::vector<Line> edges;    // of what is cut away
  std::vector<Pad> pads;

  bool has_pads_beside() const;
};

/// Of one layer. A picture of results leaves out the pads of some tests.
Drawing drawing_of(model::Settings settings, int layer, bool of_results = true);

/// Nodes that a test treats alike.
struct Zone {
  std::string label;  // such as "the upper grip: moved along +y"
  model::NodeSet nodes;
};

/// Where bonds cannot break, then the fixtures, and then the gauges.
std::vector<Zone> zones_of(model::Settings settings);

}  // namespace firn::figures
