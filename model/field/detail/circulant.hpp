#pragma once

#include <cstdint>
#include <vector>

#include "model/field/detail/embedding.hpp"

namespace firn::field::detail {

// The embedding's eigenvalues over its cell count. They are even in each wave number, so only
// 0 <= k <= size / 2 is kept, x fastest. Throws std::invalid_argument if too much of them is negative.
std::vector<double> mode_variances(const Embedding& embedding, int threads = 1);

// phi(x) = sum_k sqrt(variance_k) xi_k prod_axes cas(2 pi k x / size), cas = cos + sin, xi_k ~ N(0, 1).
// For an even spectrum this real (Hartley) form has the covariance of the complex one at half its cost.
std::vector<float> circulant_field(const Grid& grid, const Embedding& embedding,
                                   const std::vector<WeightedSeed>& seeds, int threads);

// Working bytes, the result left out.
std::uint64_t circulant_memory(const Grid& grid, const Embedding& embedding);

}  // namespace firn::field::detail
