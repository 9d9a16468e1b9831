#pragma once

#include <vector>

#include "model/solver/body/rig.hpp"
#include "model/solver/material/solid.hpp"

namespace firn::model {

/// Conservative steps are provably stable. Fast ones are nearly as long as this very body allows.
enum class Stepping { conservative, fast };

/// The most mass that fast stepping adds, as a share of the real mass.
inline constexpr double most_added_mass = 0.03;

/// How nodes respond to force: a step adds `mobility` × force to a node's displacement per step.
struct Inertia {
  std::vector<float> mobility;
  double time_step = 0;   // s; zero where the masses are not physical
  double added_mass = 0;  // as a share of the real mass
};

/// The real masses, and 0.8 of the Silling-Askari stable time step for this very body. For fast stepping, the
/// stiffest nodes first get a little more mass, so that they do not set the step for all.
Inertia physical_inertia(const Solid& body, const Property& density,
                         Stepping stepping = Stepping::conservative, int threads = 1);

/// The least masses that are provably stable: twice a node's own stiffness block bounds the whole
/// stiffness matrix, and breaking bonds only lowers it. Waves then cross any material equally fast.
Inertia lightest_inertia(const Solid& body, int threads = 1);

/// Gives the nodes that move together the largest of their masses.
void even_out_masses(const Rig& rig, std::vector<float>& mobility);

/// With the lightest masses, a step carries a wave about half a horizon, whatever the lattice and the
/// material. The root of Solid::most_stiffening slows it.
inline double lightest_wave_speed(const Solid& body) { return body.stencil.reach / 2.0; }

}  // namespace firn::model
