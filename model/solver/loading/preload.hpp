#pragma once

#include "model/solver/observe/recorder.hpp"

namespace firn::model {

/// Brings a body to rest under its rig's constant forces, with the drive at zero, and makes that the engine's
/// origin. Bonds may break on the way. An `exact` balance needs the body's lightest_inertia. Returns whether
/// the test goes on, and throws std::runtime_error if the body finds no rest.
bool preload(Engine& engine, Recorder& recorder, const Rig& rig, double settling_steps, bool exact);

}  // namespace firn::model
