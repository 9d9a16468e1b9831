#pragma once

#include "model/solver/observe/recorder.hpp"

namespace firn::model {

/// A drive at which no bond is near its critical stretch, unless that is under `least_share` of the mean, or
/// the body is preloaded.
double first_drive(const Recorder& recorder, const Body& body, const Rig& rig, double least_share);

/// Throws std::runtime_error for a sample that must be firm, and is not.
[[noreturn]] void refuse_loose_sample();

/// Loads a brittle body with no velocity to choose. A static solve replaces all the loading before the first
/// break. From there cracks grow with inertia, as in a slow dynamic test, but the load jumps ahead whenever
/// damage rests, and it rises by scaling the whole displacement field, which sends no waves.
/// An uneven body whose modulus is under `least_modulus`, and any whose test goes on after its load has
/// fallen, is loaded from rest to rest instead. The engine must have the body's lightest_inertia.
void load_quasi_statically(Engine& engine, Recorder& recorder, const Body& body, const Rig& rig,
                           const Loading& loading, double least_modulus);

}  // namespace firn::model
