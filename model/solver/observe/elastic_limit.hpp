#pragma once

#include "model/solver/observe/stress.hpp"

// What one solve of linear elasticity says of a body. Displacements are laid out as in BodyState.
namespace firn::model {

/// How many times `rise` may be added to the displacements `rest`, which may be empty, before a bond is
/// damaged. Zero if one is already, and infinite if none ever is.
double rises_to_damage(const Solid& body, const std::vector<double>& rest, const std::vector<double>& rise);

/// Marks the nodes whose stress is not a fixture's doing: they can break, and lie away from every hold.
std::vector<bool> free_nodes(const Solid& body, const Rig& rig);

/// The largest principal stress of those, if there are any.
std::optional<double> largest_stress(const StressField& field, const std::vector<bool>& free);

/// The contraction over the extension in the middle half of a bar along y, if enough of that carries load.
std::optional<double> apparent_poissons_ratio(const Solid& body, const Rig& rig,
                                              const std::vector<double>& displacements);

}  // namespace firn::model
