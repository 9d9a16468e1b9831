#pragma once

#include "model/solver/engine/simd/holds.hpp"
#include "model/solver/engine/simd/kernel.hpp"

namespace firn::model {

/// The Stiffness of slabs, on vectors in the order of Slab::packed_index. Keeps references to its arguments.
template <class Real>
std::unique_ptr<Stiffness<Real>> stiffness_of(std::vector<Slab<Real>>& slabs, const BondTerms<Real>& terms,
                                              Holds<Real>& holds);

}  // namespace firn::model
