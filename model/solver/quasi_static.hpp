#pragma once

#include "model/solver/recorder.hpp"

namespace firn::model {

/// Loads a body with no velocity to choose. A static solve replaces all the loading before the first
/// break. From there cracks grow with inertia, as in a slow dynamic test, but the load jumps ahead whenever
/// damage rests, and it rises by scaling the whole displacement field, which sends no waves.
/// The engine must have the body's lightest_inertia.
void load_quasi_statically(Engine& engine, Recorder& recorder, const Body& body, const Rig& rig);

}  // namespace firn::model
