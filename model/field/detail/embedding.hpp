#pragma once

#include <array>

#include "model/field/detail/numerics.hpp"
#include "model/field/gaussian_field.hpp"

namespace firn::field::detail {

// A periodic lattice around the sample. Its covariance is a plateau plus a kernel summed over its periodic
// images. The spectrum of that sum samples the kernel's own, so it is non-negative whenever the kernel is
// positive definite. The lattice is long enough that no image reaches into the sample.
struct Embedding {
  std::array<int, 3> sizes{1, 1, 1};     // 1, or a multiple of 4 with no prime factor above 5
  std::array<double, 3> steps{0, 0, 0};  // a cell, in correlation lengths
  Function kernel;                       // of the scaled distance
  double support = 0;                    // the kernel counts as 0 past this distance
  double plateau = 0;
};

// Throws std::invalid_argument if the lattice would be too large.
Embedding embed(const FieldSpec& spec);

}  // namespace firn::field::detail
