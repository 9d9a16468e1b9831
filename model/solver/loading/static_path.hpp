#pragma once

#include "model/solver/observe/recorder.hpp"

namespace firn::model {

/// Loads a softening body through states of rest, with no inertia at all. The rises of the drive are short
/// where the curve bends, and shortest at a snap, where the body jumps to the next stable state. Throws
/// std::runtime_error if it finds none. The engine must have the body's lightest_inertia.
void follow_static_path(Engine& engine, Recorder& recorder, const Body& body, const Rig& rig,
                        const Loading& loading, double least_modulus);

}  // namespace firn::model
