#pragma once

#include <cstdint>

#include "model/runs/sample.hpp"
#include "model/solver/loading/safeguards.hpp"

namespace firn::model {

/// What a run will probably need and find.
struct Forecast {
  std::int64_t memory = 0;  // bytes, erring high
  double work = 0;          // in bond updates of the 2D single-precision kernel
  double steps = 0;
  double peak_stress = 0;  // Pa, roughly
  double peak_strain = 0;
  double fixture_failures = 0;  // see Expectation
  Safeguards safeguards;
  bool is_in_doubt = false;  // its work depends on more than the formulas know
};

/// Also throws whatever making the sample would, without making it.
Forecast forecast(Settings settings, const MapSource& maps);

/// The memory of the solver alone, which is safe to ask for a lattice of any size.
double solver_memory(Settings settings, const Safeguards& safeguards = {}, double softened_share = 0);

}  // namespace firn::model
