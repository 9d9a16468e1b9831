#pragma once

#include <cstdint>
#include <functional>

#include "model/field/map.hpp"

namespace firn::field::detail {

// What lies under one cell of a grid, when a map is stretched over that.
struct CellContent {
  std::int64_t solid = 0, pore = 0;  // volumes, in one unit for all cells
  double sum = 0;                    // of value times volume

  float solid_mean() const { return static_cast<float>(sum / static_cast<double>(solid)); }
};

// In the grid's order. The map must have passed `check` with this grid.
void for_each_cell(const Map& map, const Grid& grid, const std::function<void(const CellContent&)>& visit);

}  // namespace firn::field::detail
