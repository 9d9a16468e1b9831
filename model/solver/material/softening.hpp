#pragma once

#include <optional>
#include <vector>

#include "model/solver/body/stencil.hpp"

// A bond is elastic up to its onset stretch s₀. Past that its force is c s₀ f(t), where
// t = (s − s₀) / (s_b²/s₀ − s₀), s is its largest stretch so far, and s_b is the stretch at which a brittle
// bond of the same energy would break.
namespace firn::model {

enum class Softening { brittle, linear, bilinear, exponential };

/// f(t) is exp(−steep t), or else the largest of 0, 1 − steep t and tail − gentle t. Its area is one half.
struct SofteningCurve {
  double steep = 1, tail = 0, gentle = 0;
  bool exponential = false;

  double strength_left(double t) const;
};

SofteningCurve softening_curve(Softening law);

/// A bond's loss of strength is counted in this many levels, rounded up. At the last it is broken.
inline constexpr int damage_levels = 256;

/// The peak stress, over the modulus, of a solid that is strained evenly and is free to contract sideways.
/// `m` is the stencil's horizon in cells.
double strength_of_solid(const Stencil& stencil, int dimensions, double m, Softening law, double onset,
                         double brittle_stretch);

/// The onset stretch that gives such a solid this strength over its modulus. It is well under that quotient,
/// since oblique bonds go on loading after the axial ones soften. Nothing if even brittle bonds are weaker.
std::optional<double> onset_stretch_for(const Stencil& stencil, int dimensions, double m, Softening law,
                                        double strength, double brittle_stretch);

/// The same relation as a table, for a solid whose every node has a strength of its own. Stretches, and
/// strengths over the modulus, are shares of the brittle stretch.
class OnsetTable {
 public:
  OnsetTable(const Stencil& stencil, int dimensions, double m, Softening law);

  /// Over 1 if even brittle bonds are weaker.
  double onset_for(double strength) const;

 private:
  std::vector<double> strengths_, gains_;  // in rising order, and each over its onset
};

}  // namespace firn::model
