#pragma once

// One test's figures and its curve, from its raw readings.

#include "client/machine/sizes.hpp"

namespace firn::client {

struct MeasuredTest {
  std::string file, name;
  /// Such as peak_load and width, in SI.
  Record figures;
  /// By the names of a run's curve: positive, without the slack, and of a few hundred points.
  Traces curve;
  std::vector<std::string> notes;
};

/// As in a test that was broken off at its start.
struct NeverLoaded : std::invalid_argument {
  NeverLoaded() : std::invalid_argument("its load never rises; check which column is the load") {}
};

/// How a note begins that only a table needs.
inline constexpr const char* no_stresses = "there are no stresses, which need ";

/// `compliance` is the machine's, to take off. Throws NeverLoaded, or another std::invalid_argument.
MeasuredTest measure_test(Recording recording, const Sizes& sizes, double compliance);

}  // namespace firn::client
