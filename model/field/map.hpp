#pragma once

#include <array>
#include <vector>

#include "model/field/grid.hpp"

namespace firn::field {

// A measured map, indexed like a Grid: row 0 is at the bottom. Zero is a pore; other values are positive.
struct Map {
  std::array<int, 3> counts{0, 0, 1};  // x, y, z; z is 1 for a 2D map
  std::vector<float> values;
};

// Throws std::invalid_argument for a wrong size, a negative or non-finite value, or no solid at all.
void check(const Map& map);

// Throws the std::invalid_argument that resample would, short of finding that every cell is a pore.
void check(const Map& map, const Grid& grid);

// Stretches the map over the grid, extruding a 2D map along z. A cell that is more than half pore is exactly
// 0; any other is the area-weighted mean of its solid part. Equal shapes give the map back unchanged.
std::vector<float> resample(const Map& map, const Grid& grid);

}  // namespace firn::field
