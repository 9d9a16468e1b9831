#include "model/solver/material/elasticity.hpp"

#include <cmath>
#include <numbers>

namespace firn::model {
namespace {

// A study gives 1/3 to twelve digits.
constexpr double decimal_tie = 1e-9;

double bulk_modulus(int dimensions, double youngs_modulus) {
  return dimensions == 2 ? 3 * youngs_modulus / 4 : 2 * youngs_modulus / 3;
}

}  // namespace

Elasticity::Elasticity(int dimensions, std::optional<double> poissons_ratio, bool plane_strain)
    : dimensions_(dimensions),
      ratio_(poissons_ratio.value_or(ratio_of_bonds())),
      plane_strain_(plane_strain && dimensions == 2) {
  if (std::abs(ratio_ - ratio_of_bonds()) < decimal_tie) ratio_ = ratio_of_bonds();
}

double Elasticity::bulk_ratio() const {
  const double ratio = dimensions_ == 3 ? 2 * (1 + ratio_) / (5 * (1 - 2 * ratio_))
                                        : (1 + contraction()) / (2 * (1 - contraction()));
  return std::abs(ratio - 1) < decimal_tie ? 1 : ratio;
}

double Elasticity::energy_gain() const {
  // If the mean stretch at a bond's ends is a share a of its own, its energy is 1 + (r − 1) a (2 − a) times
  // that of its spring. At a crack's tip, that share falls as the solid resists a change of volume: a (2 − a)
  // is as measured on notched samples.
  const double r = bulk_ratio();
  if (r == 1) return 1;
  const double share = dimensions_ == 2 ? 0.335 * std::pow(r, -0.18) : 0.15 * std::pow(r, -0.48);
  return 1 + (r - 1) * share;
}

double Elasticity::critical_stretch(double fracture_energy, double youngs_modulus, double horizon,
                                    bool softens) const {
  // A softening bond takes its energy at stretches far beyond the mean.
  const double gain = softens ? 1 : energy_gain();
  return critical_stretch_for(dimensions_, fracture_energy / gain, youngs_modulus * bond_share(), horizon);
}

double micromodulus(int dimensions, double youngs_modulus, double horizon) {
  return (dimensions == 2 ? 12 : 18) * bulk_modulus(dimensions, youngs_modulus) /
         (std::numbers::pi * std::pow(horizon, dimensions + 1));
}

double critical_stretch_for(int dimensions, double fracture_energy, double youngs_modulus, double horizon) {
  const double factor = dimensions == 2 ? std::numbers::pi / 3 : 5.0 / 9;
  return std::sqrt(factor * fracture_energy / (bulk_modulus(dimensions, youngs_modulus) * horizon));
}

}  // namespace firn::model
