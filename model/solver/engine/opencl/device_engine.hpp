#pragma once

#include "model/solver/engine/opencl/resident.hpp"

namespace firn::model::opencl {

template <class Real>
std::unique_ptr<Engine> make_device_engine(Harbour& harbour, const Solid& body, const Rig& rig,
                                           const std::vector<float>& mobility);

/// On vectors with a line of values for each row and axis. Keeps a reference to its argument.
template <class Real>
std::unique_ptr<Stiffness<Real>> stiffness_of(Resident<Real>& resident);

}  // namespace firn::model::opencl
