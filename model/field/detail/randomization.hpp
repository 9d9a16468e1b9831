#pragma once

#include <cstdint>
#include <vector>

#include "model/field/gaussian_field.hpp"

namespace firn::field::detail {

// phi(x) = sum_j (a_j cos(k_j x) + b_j sin(k_j x)) / sqrt(modes), with a_j, b_j ~ N(0, 1), k_j drawn from the
// correlation's spectral density, and x measured from the sample's corner. No draw depends on the grid.
std::vector<float> randomization_field(const FieldSpec& spec, const std::vector<WeightedSeed>& seeds);

// Working bytes, the result left out.
std::uint64_t randomization_memory(const Grid& grid);

}  // namespace firn::field::detail
