#pragma once

#include <optional>
#include <span>

namespace firn::client {

/// The straight part of a curve's way up to its peak, past the slack at its start.
struct Rise {
  double slope = 0;
  double origin = 0;      // the x at which its line has no load
  std::size_t first = 0;  // of its points
};

/// Of one loading, whose loads are largest at `peak`, and positive there. Nothing if x does not grow with
/// them.
std::optional<Rise> rise_of(std::span<const double> x, std::span<const double> loads, std::size_t peak);

}  // namespace firn::client
