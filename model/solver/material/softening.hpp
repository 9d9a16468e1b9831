#pragma once

#include <optional>
#include <vector>

#include "model/solver/body/stencil.hpp"
#include "model/solver/material/sample.hpp"

// The onset stretch that gives softening bonds a strength.
namespace firn::model {

/// The peak stress, over the modulus, of a solid that is strained evenly and is free to contract sideways.
/// `m` is the stencil's horizon in cells.
double strength_of_solid(const Stencil& stencil, const Elasticity& elasticity, double m, const BondLaw& law,
                         double onset, double brittle_stretch);

/// The onset stretch that gives such a solid this strength over its modulus. It is well under that quotient,
/// since oblique bonds go on loading after the axial ones soften. Nothing if even brittle bonds are weaker.
std::optional<double> onset_stretch_for(const Stencil& stencil, const Elasticity& elasticity, double m,
                                        const BondLaw& law, double strength, double brittle_stretch);

/// The same relation as a table, for a sample whose every node or bond has a strength of its own. It takes
/// factors on the sample's means.
class Onsets {
 public:
  Onsets(const Sample& sample, const Stencil& stencil);

  /// The onset over the brittle stretch, which is over 1 if even brittle bonds are weaker.
  double share_for(double strength, double stiffness, double stretch) const {
    return correction_ * onset_for(mean_strength_ * strength / stiffness / stretch);
  }
  /// A little under that of brittle bonds, where the other two factors are 1.
  double most_strength() const;

  /// That of the mean material.
  double mean_share;

 private:
  double onset_for(double strength) const;

  std::vector<double> strengths_, gains_;  // in rising order, and each over its onset
  double mean_strength_, correction_;
};

}  // namespace firn::model
