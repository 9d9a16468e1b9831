#pragma once

#include <functional>
#include <vector>

#include "model/solver/slab.hpp"

namespace firn::solver {

/// Leaves the slabs at rest in linear equilibrium with the top grip at `top`, by conjugate gradients
/// preconditioned with the mobilities. `apply(grip)` must put mobility × force in the velocities, set the top
/// grip to `grip` and return the grips' reaction. Returns the iterations; throws std::runtime_error if they
/// do not converge.
template <class Real>
int conjugate_gradients(std::vector<Slab<Real>>& slabs, double top,
                        const std::function<double(double)>& apply);

}  // namespace firn::solver
