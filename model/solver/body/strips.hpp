#pragma once

#include "model/solver/body/body.hpp"

namespace firn::model {

/// The strip of all the rows, with every column.
Strip whole_strip(const Lattice& lattice);

/// Cuts a body into strips that leave out as much of its voids as pays. Empty if that would save little.
std::vector<Strip> strips_without_voids(const Body& body);

}  // namespace firn::model
