#pragma once

#include "model/solver/engine/engine.hpp"

namespace firn::model::opencl {

using MakeEngine =
    std::function<std::unique_ptr<Engine>(const Solid&, const Rig&, const std::vector<float>&)>;

/// Loads and cracks a small, rough body of this stencil in such an engine and in the processor's. Throws
/// DeviceFailure, with what differs, unless they agree to rounding.
void compare_with_processor(const MakeEngine& make, const Stencil& stencil, int dimensions,
                            Precision precision);

}  // namespace firn::model::opencl
