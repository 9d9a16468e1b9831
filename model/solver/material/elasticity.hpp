#pragma once

#include <optional>

namespace firn::model {

/// The linear peridynamic solid. A bond's force is k (s + (r − 1) s̄), where k gives the shear modulus, and s̄
/// is the mean over the bond's ends of each node's mean stretch. In that mean, a bond counts by the stiffness
/// it has left.
class Elasticity {
 public:
  /// Without a ratio, it is the one that bonds alone give in plane stress or in 3D.
  explicit Elasticity(int dimensions = 2, std::optional<double> poissons_ratio = {},
                      bool plane_strain = false);

  int dimensions() const { return dimensions_; }
  double poissons_ratio() const { return ratio_; }
  bool is_plane_strain() const { return plane_strain_; }

  /// r: the bulk modulus over that of the bonds alone. At exactly 1, a bond needs nothing of its neighbours.
  double bulk_ratio() const;
  /// k over the `micromodulus` for the same Young's modulus.
  double bond_share() const { return (1 + ratio_of_bonds()) / (1 + ratio_); }
  /// Lamé's λ over μ, in 2D for the strains in the plane.
  double lame_ratio() const { return dimensions_ == 2 ? 2 * bulk_ratio() - 1 : (5 * bulk_ratio() - 2) / 3; }
  /// A bar's contraction over its extension, in 2D within the plane.
  double contraction() const { return plane_strain_ ? ratio_ / (1 - ratio_) : ratio_; }
  /// A bar's stiffness over Young's modulus.
  double bar_share() const { return plane_strain_ ? crack_share() : 1; }
  /// K² / (E G)
  double crack_share() const { return dimensions_ == 2 && !plane_strain_ ? 1 : 1 / (1 - ratio_ * ratio_); }

  /// What a brittle bond at a crack's tip holds, over the energy of its spring.
  double energy_gain() const;

  /// The stretch at which a brittle bond breaks, or with whose energy a softening one does, for the fracture
  /// energy G.
  double critical_stretch(double fracture_energy, double youngs_modulus, double horizon, bool softens) const;

 private:
  double ratio_of_bonds() const { return 1.0 / (dimensions_ + 1); }

  int dimensions_;
  double ratio_;
  bool plane_strain_;
};

// Of bonds alone.

/// The micromodulus c for Young's modulus E: plane stress and per unit thickness in 2D.
double micromodulus(int dimensions, double youngs_modulus, double horizon);

/// The critical stretch that gives the fracture energy G.
double critical_stretch_for(int dimensions, double fracture_energy, double youngs_modulus, double horizon);

}  // namespace firn::model
