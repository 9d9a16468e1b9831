#pragma once

#include <memory>
#include <tuple>

#include "model/solver/body/lattice.hpp"
#include "model/solver/material/bond_laws.hpp"
#include "model/solver/material/elasticity.hpp"

namespace firn::model {

/// The weakest material between the centres of two cells that share a face. Its numbers are factors on those
/// of the sample's mean material, and zero at a pore.
struct Link {
  float strength = 0;      // of brittle bonds, their stiffness times their critical stretch
  float energy = 0;        // the stiffness times the square of that stretch
  std::uint8_t place = 0;  // the index of its phase or interface

  bool operator<(const Link& other) const {
    return std::tie(strength, energy) < std::tie(other.strength, other.energy);
  }
};

/// What a phase may have of its own besides the factors. Only the series rule lets phases differ in it.
struct PhaseLaw {
  Elasticity elasticity;
  double crushing = 0;    // see Solid
  float shear_share = 1;  // its shear modulus over the sample's, for one Young's modulus
};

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
  std::vector<std::uint8_t> phases;  // each node's index; none without phases
  std::vector<PhaseLaw> phase_laws;
  std::vector<int> phase_numbers;     // by which users know them, and lastly the pores
  std::vector<std::uint32_t> grains;  // each node's, from 1; none without a microstructure
  /// Only for the series rule: from each node to the next along each axis in turn.
  std::shared_ptr<const std::vector<Link>> links;
  double unsoftening_links = 0;  // as a share; see Solid::unsoftening_share

  Elasticity elasticity() const { return Elasticity(lattice.dimensions, poissons_ratio, plane_strain); }

  /// The factor on a node's shear modulus, which is what bonds go by.
  float stiffness(std::size_t node) const {
    if (phases.empty()) return youngs_modulus.factor(node);
    return youngs_modulus.factor(node) * phase_laws[phases[node]].shear_share;
  }

  bool is_pore(std::size_t node) const {
    return youngs_modulus.factor(node) == 0 || density.factor(node) == 0 ||
           critical_stretch.factor(node) == 0 || tensile_strength.factor(node) == 0;
  }
};

/// Throws std::invalid_argument for a lattice or a material that makes no sense.
void check(const Sample& sample);

}  // namespace firn::model
