#pragma once

#include "model/specimens/parts/pace.hpp"

// What beam theory says of a beam's stiffness, and of how fast it may be loaded. A `Point` is a Draft or
// Settings.
namespace firn::model {

/// A beam's usual length, with a little overhang.
inline constexpr double width_over_span = 1.25;
/// Beam theory needs this span over the height.
inline constexpr double least_slenderness = 2;

/// The lengths that beam theory needs, in any one unit. Three points are four with no load span.
struct Proportions {
  double width, height, span, load_span;

  /// From a support to the nearer load.
  double arm() const { return (span - load_span) / 2; }
  /// The load over the outer fibre's stress, for each unit of thickness.
  double section() const { return height * height / (3 * arm()); }
  /// The load point's deflection over the outer fibre's strain.
  double gauge_length() const { return arm() * (3 * span - 4 * arm()) / (3 * height); }
  /// The bending moment at a distance from mid-span, over the largest.
  double moment_share(double offset) const { return std::min(1.0, (span / 2 - std::abs(offset)) / arm()); }

  /// How far a longitudinal wave runs in the period of the slowest vibration: Euler and Bernoulli's for a
  /// beam on two supports, 2√12/π L²/D, and one round trip of a shear wave.
  double period_length() const {
    constexpr double bending = 2.2, shear = 3.3;
    const double length = std::max(span, width / width_over_span);
    return bending * length * length / height + shear * length;
  }
  /// A swing reaches its turning point in a quarter of its period.
  double settling_length() const { return period_length() / 4; }
};

/// In seconds, of a beam in metres.
template <class Point>
double period_of(const Proportions& beam, Point& point) {
  return beam.period_length() / wave_speed_of(point);
}

template <class Point>
double usual_velocity(const Proportions& beam, Point& point) {
  // The outer fibre would reach the critical stretch in this many periods. Four times as many move a peak by
  // about 2 %.
  constexpr double periods = 12;
  return stretch_at_peak(point) * beam.gauge_length() / (periods * period_of(beam, point));
}

/// Whether a dynamic test reaches this deflection while the beam's vibration still matters.
inline bool comes_early(const Proportions& beam, Settings settings, double deflection) {
  constexpr double least_periods = 2;
  return settings.is("loading", "dynamic") &&
         time_to_travel(loading_of(settings), deflection) < least_periods * period_of(beam, settings);
}

inline std::string early_peak_warning(Settings settings) {
  return "the loading is too fast for the beam, which swings only once or twice before the peak: " +
         slower_loading(settings);
}

}  // namespace firn::model
