#pragma once

#include <algorithm>
#include <cmath>

#include "model/solver/body/body.hpp"
#include "model/solver/material/series.hpp"

namespace firn::model {

/// Any bond to a node with this critical stretch holds.
inline constexpr double unbreakable_stretch = 1e3;

/// In a crack that can close, a crushed bond pushes again once it has lost this share of its length.
inline constexpr double compaction = 0.5;

/// A linear stretch is the part of a bond's change that lies along it, and its force keeps that direction. It
/// holds while the bond hardly turns, as in a solution of linear elasticity however far that is scaled.
enum class Kinematics { linear, exact };

/// A body with its material. Lengths are in cells. A bond's k is its stiffness times its weight, in units of
/// `force_density`; see Elasticity. It takes its material from its two ends, or else by the `series` rule.
struct Solid : Body {
  double youngs_modulus = 0;  // Pa, for a stiffness of 1
  double force_density = 0;   // N/m³: micromodulus × cell volume
  Elasticity elasticity{lattice.dimensions};
  std::vector<float> stiffness;
  Property critical_stretch;  // at which a bond breaks, or begins to soften
  BondLaw law;
  Kinematics kinematics = Kinematics::exact;  // always linear in a frictional solid
  Property brittle_stretch;  // with softening: at which a brittle bond of the same energy would break
  /// The share of the solid whose fields ask for more strength than its fracture energy allows. There it is
  /// brittle, and weaker than asked.
  double unsoftening_share = 0;
  bool crack_closure = false;
  double crushing = 0;  // a bond breaks when shortened by this many of its critical stretches; zero for never
  std::optional<SeriesRule> series;
  std::vector<std::uint8_t> phases;  // see Sample
  std::vector<PhaseLaw> phase_laws;  // with them, `crushing` is the least of any

  Property compressive_strength;  // Pa; zero without an envelope
  ShearLaw shear;

  // Only a frictional solid has these.
  std::vector<float> uncorrected;  // its material's own stiffness
  /// Laid out as `bond_bits`: those across its notches, which are closed cracks. Empty without any.
  std::vector<std::uint32_t> parted;
  std::vector<Cut> closed_notches;
  double horizon = 0, bond_deletion = 0;  // see Sample

  PhaseLaw law_of(std::size_t node) const {
    return phases.empty() ? PhaseLaw{.elasticity = elasticity, .crushing = crushing, .shear = shear}
                          : phase_laws[phases[node]];
  }

  /// Without phases, there is one.
  std::vector<PhaseLaw> all_laws() const { return phases.empty() ? std::vector{law_of(0)} : phase_laws; }

  bool has_envelope() const { return compressive_strength.mean > 0; }
  /// Whether its bonds can flow or slip.
  bool is_frictional() const { return has_envelope() || shear.friction; }
  bool is_parted(std::size_t node, std::size_t bond) const {
    return !parted.empty() && (parted[bond / 32 * lattice.nodes() + node] >> bond % 32 & 1) != 0;
  }

  bool softens() const { return law.softens(); }

  /// Whether a bond's force depends on the mean stretch at its ends.
  bool is_coupled() const;
  /// No mode is more than this many times as stiff as with the bonds alone.
  double most_stiffening() const;

  /// Whether a damaged bond's force depends on more than its present length.
  bool remembers() const { return softens() || crushing > 0; }

  /// The least change of length, either way, that damages the mean bond.
  double damaging_stretch() const {
    return critical_stretch.mean * (crushing > 0 ? std::min(1.0, crushing) : 1);
  }

  /// A node's critical stretch.
  double stretch_at(std::size_t node) const { return critical_stretch.mean * critical_stretch.factor(node); }

  /// A bond's, given its number in the stencil.
  double stretch_of(std::size_t bond, std::size_t from, std::size_t to) const;
  /// By the series rule, with the unbreakable nodes.
  BondMaterial in_series(std::size_t bond, std::size_t from, std::size_t to) const;
  /// Its own `crushing`. It is that of its weakest link, unless a cell on its path crushes sooner.
  double crushing_of(std::size_t bond, std::size_t from, std::size_t to) const;
  /// Twice the stiffness of each bond of a span.
  void find_stiffness_sums(std::size_t bond, std::size_t from, std::size_t to, int count, float* sums) const;

  /// The stretch past its onset that is the unit of its BondLaw.
  double softening_span(std::size_t bond, std::size_t from, std::size_t to, double onset) const;

  struct Left {
    double strength = 0, stiffness = 0;
  };
  /// The shares that a bond keeps once it has left the intact ones, and had this stretch.
  Left law_at(std::size_t bond, std::size_t from, std::size_t to, double largest_stretch) const;

  /// A bond's energy is half of this times the square of its stretch.
  double spring_of(std::size_t bond, std::size_t from, std::size_t to) const;
  /// What a bond has taken by the time that it is broken.
  double breaking_energy(std::size_t bond, std::size_t from, std::size_t to) const;
  /// Of such an energy, or of a force times a length in cells. A plate counts as a metre thick.
  double joules(double energy) const {
    return stress(energy, 1) * std::pow(lattice.spacing, lattice.dimensions);
  }

  /// That of a bond at its critical stretch, if the mean stretch at its ends is no larger.
  double most_force(std::size_t bond, std::size_t from, std::size_t to) const;

  /// Whether a node has bonds, and they can break.
  bool is_breakable(std::size_t node) const {
    return family_size[node] > 0 && stretch_at(node) < unbreakable_stretch / 2;
  }

  /// The critical stretch that breaks any bond that can break.
  double largest_stretch() const;

  /// The stress in Pa for a sum of nodal forces over a section of so many cells.
  double stress(double force, double section) const {
    return force * force_density * lattice.spacing / section;
  }
};

/// Throws std::invalid_argument for a sample that cannot be tested.
Solid make_solid(const Sample& sample, int threads = 1);

/// What lies in a box of a solid that is not frictional. Its nodes keep their `family_size`.
Solid cropped(const Solid& whole, const Box& box);

}  // namespace firn::model
