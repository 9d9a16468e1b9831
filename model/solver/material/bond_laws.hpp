#pragma once

#include <string>
#include <vector>

namespace firn::model {

/// A bond is elastic up to its onset stretch s₀. Past that its force is c s₀ f(t), where
/// t = (s − s₀) / (s_b²/s₀ − s₀), s is its largest stretch so far, and s_b is the stretch at which a brittle
/// bond of the same energy would break. The area under f is one half.
struct BondLaw {
  struct Line {
    double start, fall;
  };

  std::string name = "brittle";
  std::vector<Line> lines;  // f is the highest of these, and of zero
  double decay = 0;         // or else exp(−decay t)

  bool softens() const { return decay > 0 || !lines.empty(); }
  double strength_left(double t) const;
};

/// The choices of the parameter `softening`.
const std::vector<BondLaw>& bond_laws();
/// Throws std::invalid_argument for a law that this version lacks.
const BondLaw& bond_law(const std::string& name);

/// Of s_b²/s₀² − 1. Where a field leaves no room to soften, the bond is all but brittle.
inline constexpr double least_softening_span = 1e-3;

/// A bond's loss of strength is counted in this many levels, rounded up. At the last it is broken.
inline constexpr int damage_levels = 256;

}  // namespace firn::model
