#pragma once

#include "model/solver/observe/recorder.hpp"

namespace firn::model {

/// Loads a body on from `drive` in small rises, and lets it come to rest after each. Only those states are
/// points of the curve, so this holds also for a body that is slow to settle, or whose parts turn. The engine
/// must have the body's lightest_inertia. Throws std::runtime_error if the body finds no rest.
void load_from_rest_to_rest(Engine& engine, Recorder& recorder, const Body& body, const Rig& rig,
                            double drive);

}  // namespace firn::model
