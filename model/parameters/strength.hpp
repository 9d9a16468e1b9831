#pragma once

#include "model/parameters/draft.hpp"
#include "model/solver/softening.hpp"

// How tensile_strength, the fracture energy and the horizon decide when a bond fails. Bad input throws
// std::invalid_argument.
namespace firn::model {

/// The choices of the parameter `softening`.
const std::vector<std::string>& softening_names();

template <class Point>
bool softens(Point& point) {
  return !point.is("softening", "brittle");
}

template <class Point>
Softening softening_of(Point& point) {
  return static_cast<Softening>(std::ranges::find(softening_names(), to_text(point["softening"])) -
                                softening_names().begin());
}

/// Where damage begins.
template <class Point>
double damage_stretch(Point& point) {
  return point.number(is_missing(point["onset_stretch"]) ? "critical_stretch" : "onset_stretch");
}

/// About the opening, in metres, at which a crack still carries this share of the strength. Zero if bonds are
/// brittle.
template <class Point>
double crack_opening(Point& point, double share) {
  if (is_missing(point["onset_stretch"])) return 0;
  // The softening curve's unit of opening, since its area is one half.
  const double energy = point.number("youngs_modulus") *
                        std::pow(point.number("critical_stretch") /
                                     critical_stretch_for(static_cast<int>(point.number("dimensions")), 1, 1,
                                                          point.number("horizon")),
                                 2);
  return 2 * energy / point.number("tensile_strength") * softening_curve(softening_of(point)).when_left(share);
}

// The defaults. With brittle bonds, any two of strength, energy and horizon give the third.
Value usual_horizon(Draft& point);
Value usual_critical_stretch(Draft& point);
Value usual_fracture_energy(Draft& point);
/// Nothing for brittle bonds, or if check_strength refuses the point.
Value usual_onset_stretch(Draft& point);

/// What a plain bar of brittle bonds carries between unbreakable grips.
double brittle_strength(const Record& point);

/// Whether the study gives what sets the horizon, instead of the horizon.
bool strength_sets_horizon(const Record& given);

/// Refuses values of a study that contradict each other.
void refuse_strength_conflicts(const Record& given);
/// Refuses a resolved point whose bonds cannot have its strength.
void check_strength(const Record& point);

}  // namespace firn::model
