#pragma once

#include "server/figures/pictures.hpp"

// What `firn plot stress` and a run's page share. Bad input throws std::invalid_argument.
namespace firn::figures {

/// That of a request: the largest principal stress, if it names none.
std::string component_or_usual(const std::string& component);

/// Gives a picture a plane of a run's `field` of this component, and widens the figure's scale to hold it.
void add_stress(Figure& figure, Picture& picture, storage::Store& store, const Record& settings,
                const std::string& component, const server::Field& field, const Slab& slab);

/// The start of a caption, for a figure whose runs are all at their first damage, or else at their stop.
std::string stress_caption(const Figure& figure, bool at_first_damage);

}  // namespace firn::figures
