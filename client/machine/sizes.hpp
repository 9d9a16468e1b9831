#pragma once

// What turns a machine's loads and displacements into Firn's nominal stresses and strains.

#include "client/machine/recordings.hpp"

namespace firn::client {

/// The lengths that a user can give, by Firn's names. The last is an area.
inline constexpr std::array size_names{"width", "thickness", "height",       "diameter",
                                       "span",  "load_span", "gauge_length", "area"};

inline const std::vector<std::string> measured_tests{"tension", "compression", "three-point-bending",
                                                     "four-point-bending", "brazilian"};

struct Sizes {
  Record lengths;                 // those that were used, by their meanings in a study
  std::optional<double> section;  // m²: the load over the nominal stress
  std::optional<double> gauge_length;
  std::string words;  // such as "the load over width × thickness"
};

/// What is `given` goes before what the file says. `test` may be empty. Throws std::invalid_argument if
/// either was given, and they do not make a section.
Sizes sizes_of(const Recording& recording, const Record& given, std::string test);

}  // namespace firn::client
