#pragma once

// The flaws of a machine's raw signals.

#include <span>
#include <vector>

namespace firn::client {

/// Puts each single reading that is far off its smooth neighbours back in line. Returns how many there were.
int mend_spikes(std::vector<double>& values);

/// Machines differ in the sign of compression. The first large load counts, since a load cell may ring to a
/// larger one of the other sign after a break.
bool is_negative(std::span<const double> loads);

/// The load that a machine reads while its crosshead travels freely at the start; zero if it never does.
double idle_load(std::span<const double> way, std::span<const double> loads, std::size_t peak);

/// The points of one uninterrupted loading, of those up to the peak.
struct Leg {
  std::size_t first = 0, top = 0;
};

/// The first that is more than a seating of the specimen.
Leg first_loading(std::span<const double> loads, std::size_t peak);

}  // namespace firn::client
