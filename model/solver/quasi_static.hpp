#pragma once

#include "model/solver/recorder.hpp"

namespace firn::model {

/// Loads a body with no velocity to choose. A static solve replaces all the loading before the first
/// break. From there cracks grow with inertia, as in a slow dynamic test, but the load jumps ahead whenever
/// damage rests, and it rises by scaling the whole displacement field, which sends no waves.
/// An uneven body whose modulus is under `least_modulus`, and any whose test goes on after its load has
/// fallen, is loaded from rest to rest instead. The engine must have the body's lightest_inertia.
void load_quasi_statically(Engine& engine, Recorder& recorder, const Body& body, const Rig& rig,
                           const Care& care, double least_modulus);

}  // namespace firn::model
