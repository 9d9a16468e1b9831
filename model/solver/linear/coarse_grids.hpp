#pragma once

#include "model/solver/engine/engine.hpp"

namespace firn::model {

/// Replaces forces by a guess of the displacements that they cause, which may move the holds.
template <class Real>
using Preconditioner = std::function<void(const Stiffness<Real>& stiffness, Vector<Real>& values)>;

/// For an undamaged body whose nodes have about their lightest_inertia. The guess is each node's own answer,
/// plus a sum over grids of finite elements, each twice as coarse as the one before: the coarsest is solved
/// exactly, and the others node by node. It is symmetric and positive.
template <class Real>
Preconditioner<Real> coarse_grids(const Solid& body, const Rig& rig, const Stiffness<Real>& layout);

}  // namespace firn::model
