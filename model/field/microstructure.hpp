#pragma once

#include <cstdint>
#include <vector>

#include "model/field/grid.hpp"

// Grains in a box. They depend on the seed and not on the grid, which is centred on the box.
namespace firn::field {

struct GrainSpec {
  int dimensions = 2;
  std::array<double, 3> sides{};
  double size = 0;  // the largest aggregate's diameter, or that of a ball as large as the mean Voronoi cell
  double smallest = 0, fraction = 0;  // of aggregates
};

// Throws std::invalid_argument if such aggregates cannot be packed with some room to spare.
void check_packing(const GrainSpec& spec);

// Each cell's aggregate, from 1, or 0 in the matrix. They are round, follow Fuller's grading, and do not
// touch. One that crosses a face goes on from the opposite one, so the fraction is exact and the faces are as
// if sawn. Throws std::runtime_error if they find no room.
std::vector<std::uint32_t> aggregates_on(const Grid& grid, const GrainSpec& spec, std::uint64_t seed);

// Each cell's grain, from 1, in a Voronoi tessellation of evenly random points.
std::vector<std::uint32_t> grains_on(const Grid& grid, const GrainSpec& spec, std::uint64_t seed);

// A number between 0 and 1 that is a grain's own.
double lot_of(std::uint32_t grain, std::uint64_t seed);

}  // namespace firn::field
