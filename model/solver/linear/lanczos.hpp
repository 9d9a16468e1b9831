#pragma once

#include <vector>

#include "model/solver/linear/conjugate_gradients.hpp"

namespace firn::model {

/// The steps after which the fastest of so many modes stands out from a random start.
int steps_to_single_out(std::size_t modes);

/// Estimates the largest eigenvalue of M⁻¹ K from below, by Lanczos's method. The operator only sees vectors
/// x with x · M x = size². Returns zero if `start` is zero, or the numbers leave the range of Real.
template <class Real>
double largest_eigenvalue(Operator<Real>& stiffness, std::vector<Real> start, double size, int steps);

}  // namespace firn::model
