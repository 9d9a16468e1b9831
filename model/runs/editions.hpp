#pragma once

#include <string>

#include "model/parameters/parameters.hpp"

// Parameters and results arrive in editions: 0 is the first release's, and each release that adds any has the
// next number. A stored run lacks the parameters of later editions, and means the values that they declare
// for it.
namespace firn::model {

int latest_edition();

/// The first edition that can express these values.
int edition_needed(const Record& values);

/// A stored point or spec, with the values that it had for the parameters that it lacks.
Record with_earlier_values(Record stored);

}  // namespace firn::model
