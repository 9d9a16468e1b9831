#pragma once

#include <vector>

#include "model/solver/body.hpp"

namespace firn::model {

/// How nodes respond to force: a step adds `mobility` × force to a node's displacement per step.
struct Inertia {
  std::vector<float> mobility;
  double time_step = 0;  // s; zero where the masses are not physical
};

/// The real masses, and 0.8 of the Silling-Askari stable time step for this very body.
Inertia physical_inertia(const Body& body, const Property& density);

/// The least masses that are provably stable: twice a node's own stiffness block bounds the whole
/// stiffness matrix, and breaking bonds only lowers it. Waves then cross any material equally fast.
Inertia lightest_inertia(const Body& body);

/// With those masses, a step carries a wave about half a horizon, whatever the lattice and the material.
inline double lightest_wave_speed(const Body& body) { return body.stencil.reach / 2.0; }

}  // namespace firn::model
