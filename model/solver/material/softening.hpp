#pragma once

#include <optional>
#include <vector>

#include "model/solver/body/stencil.hpp"
#include "model/solver/material/bond_laws.hpp"
#include "model/solver/material/elasticity.hpp"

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

/// The same relation as a table, for a solid whose every node has a strength of its own. Stretches, and
/// strengths over the modulus, are shares of the brittle stretch.
class OnsetTable {
 public:
  OnsetTable(const Stencil& stencil, const Elasticity& elasticity, double m, const BondLaw& law);

  /// Over 1 if even brittle bonds are weaker.
  double onset_for(double strength) const;

 private:
  std::vector<double> strengths_, gains_;  // in rising order, and each over its onset
};

}  // namespace firn::model
