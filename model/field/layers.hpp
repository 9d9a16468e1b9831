#pragma once

#include <span>

#include "model/field/grid.hpp"

namespace firn::field {

// Whether factors on a grid have a layer or a vein that is well under their median, is thinner than so many
// cells, and runs over half of the grid's shorter side. Pores are no part of one.
bool has_thin_layer(std::span<const float> factors, const Grid& grid, int thinner_than);

}  // namespace firn::field
