#pragma once

#include "common/value.hpp"
#include "model/parameters/disorder.hpp"
#include "model/solver/loading/safeguards.hpp"

namespace firn::model {

/// Those of a node far from any face, near enough, without building its stencil.
double neighbours_of(const Record& settings);

bool is_sparse(const Record& settings);

/// Follows from the settings and the maps alone, so that all realizations of a point are treated alike.
Unevenness unevenness_of(const Record& settings, const MapSource& maps);

}  // namespace firn::model
