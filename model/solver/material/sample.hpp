#pragma once

#include "model/solver/body/lattice.hpp"
#include "model/solver/material/bond_laws.hpp"
#include "model/solver/material/elasticity.hpp"

namespace firn::model {

/// A specimen in SI units. A node with a factor of zero on any property is a pore. No bond ends in a pore or
/// crosses one.
struct Sample {
  Lattice lattice;
  double horizon = 0;
  bool partial_volumes = true;
  bool surface_correction = false;
  Property youngs_modulus;
  Property density;
  Property critical_stretch;
  Shape shape;
  double bond_deletion = 0;  // the probability that a bond is missing from the start
  std::uint64_t deletion_seed = 0;
  BondLaw law;
  Property tensile_strength;  // with softening
  double onset_stretch = 0;   // for the mean strength and modulus
  bool crack_closure = false;
  double crushing_stretch = 0;           // the mean shortening at which a bond breaks; zero for never
  std::optional<double> poissons_ratio;  // see Elasticity
  bool plane_strain = false;
  bool pore_correction = false;

  Elasticity elasticity() const { return Elasticity(lattice.dimensions, poissons_ratio, plane_strain); }

  bool is_pore(std::size_t node) const {
    return youngs_modulus.factor(node) == 0 || density.factor(node) == 0 ||
           critical_stretch.factor(node) == 0 || tensile_strength.factor(node) == 0;
  }
};

/// Throws std::invalid_argument for a lattice or a material that makes no sense.
void check(const Sample& sample);

}  // namespace firn::model
