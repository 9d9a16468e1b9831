#pragma once

#include <algorithm>

#include "model/parameters/draft.hpp"
#include "model/solver/material/softening.hpp"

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

/// The shortening at which a bond breaks; infinite if none does.
template <class Point>
double crushing_limit(Point& point) {
  return is_missing(point["crushing_stretch"]) ? HUGE_VAL : point.number("crushing_stretch");
}

/// Roughly, where a crack runs. With softening that is at several times the onset.
template <class Point>
double stretch_at_peak(Point& point) {
  constexpr double onsets_to_peak = 4;
  return std::min(point.number("critical_stretch"), onsets_to_peak * damage_stretch(point));
}

/// The same in a test that shortens some bonds `ratio` times as much as it stretches any.
template <class Point>
double stretch_at_peak(Point& point, double ratio) {
  return std::min(stretch_at_peak(point), crushing_limit(point) / ratio);
}

/// G over the strength, in metres: the scale of the opening over which a crack softens. Zero if bonds are
/// brittle.
template <class Point>
double cohesive_opening(Point& point) {
  if (is_missing(point["onset_stretch"])) return 0;
  const double stretch_of_unit_energy =
      critical_stretch_for(static_cast<int>(point.number("dimensions")), 1.0, point.number("youngs_modulus"),
                           point.number("horizon"));
  return std::pow(point.number("critical_stretch") / stretch_of_unit_energy, 2) /
         point.number("tensile_strength");
}

// The defaults. With brittle bonds, any two of strength, energy and horizon give the third.
Value usual_horizon(Draft& point);
Value usual_critical_stretch(Draft& point);
Value usual_fracture_energy(Draft& point);
/// Nothing for brittle bonds, or if check_strength refuses the point.
Value usual_onset_stretch(Draft& point);

/// Whether a study's tensile_strength decides this parameter.
bool is_set_by_strength(const Record& given, std::string_view name);

/// Refuses values of a study that contradict each other.
void refuse_strength_conflicts(const Record& given);
/// Refuses a resolved point whose bonds cannot have its strength.
void check_strength(const Record& point);

}  // namespace firn::model
