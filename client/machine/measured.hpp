#pragma once

// A laboratory's tests, from its machine's exports. docs/machines.md has the rules.

#include "client/machine/test_figures.hpp"
#include "firn/v1/analysis.pb.h"

namespace firn::client {

struct Measured {
  std::vector<MeasuredTest> tests;
  /// Which columns and sizes were taken, and what to beware of.
  std::vector<std::string> notes;
};

/// Reads the files that the request names, and those in any folder among them. Their paths count from `base`.
/// Throws std::invalid_argument.
Measured measure(const v1::MeasuredCurves& request, const std::filesystem::path& base,
                 formats::ReadOptions options);

/// Gives the request their curves and the notes.
void read_curves(v1::MeasuredCurves& request, const std::filesystem::path& base,
                 const formats::ReadOptions& options);

/// A row for each test, without the columns that none has.
v1::Table table_of(const Measured& measured);

}  // namespace firn::client
