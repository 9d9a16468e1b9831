#include "model/solver/material/softening.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <map>

namespace firn::model {
namespace {

template <class Function>
double root_between(double low, double high, Function function) {
  constexpr int bits = 36;
  std::uintmax_t iterations = 100;
  const auto [left, right] = boost::math::tools::toms748_solve(
      function, low, high, boost::math::tools::eps_tolerance<double>(bits), iterations);
  return (left + right) / 2;
}

// A solid under a strain along y and a contraction across it, both in onset stretches.
class EvenSolid {
 public:
  EvenSolid(const Stencil& stencil, const Elasticity& elasticity, double m, const BondLaw& law)
      : law_(law), coupling_(elasticity.bulk_ratio() - 1) {
    for (const Bond& bond : stencil.bonds) {
      const auto [x, y, z] = bond.offset;
      stiffness_by_slope_[1.0 * y * y / (x * x + y * y + z * z)] +=
          micromodulus(elasticity.dimensions(), elasticity.bond_share(), m) * bond.weight * bond.length;
    }
  }

  // Over the modulus.
  double strength(double onset, double brittle_stretch) const {
    // The peak is flat, and lies at up to about 12 onset stretches.
    constexpr double growth = 1.02;
    constexpr int strains = 170;
    const double span = std::pow(brittle_stretch / onset, 2) - 1;
    double peak = 0;
    for (int i = 0; i < (span > 0 ? strains : 1); ++i) {
      const double strain = std::pow(growth, i);
      const auto sideways = [&](double contraction) { return stress(false, strain, contraction, span); };
      // A solid with a low Poisson's ratio swells as it softens.
      const double least = coupling_ < 0 ? -strain : 0;
      if (!(sideways(least) > 0 && sideways(strain) < 0)) break;
      peak = std::max(peak, stress(true, strain, root_between(least, strain, sideways), span));
    }
    return peak * onset;
  }

 private:
  double stress(bool along, double strain, double contraction, double span) const {
    // Of the bonds' forces and of the stiffness that they have left: the sums, and their parts in this
    // direction.
    double forces = 0, springs = 0, force_part = 0, spring_part = 0;
    for (const auto& [slope, stiffness] : stiffness_by_slope_) {
      const double stretch = strain * slope - contraction * (1 - slope), share = along ? slope : 1 - slope;
      const double force = stretch > 1 ? law_.strength_left((stretch - 1) / span) : stretch;
      const double spring = stiffness * (stretch > 1 ? force / stretch : 1);
      forces += stiffness * force;
      springs += spring;
      force_part += stiffness * force * share;
      spring_part += spring * share;
    }
    return force_part + (springs > 0 ? coupling_ * forces / springs * spring_part : 0);
  }

  const BondLaw& law_;
  double coupling_;
  std::map<double, double> stiffness_by_slope_;  // by the squared cosine of the bonds' angle to y
};

}  // namespace

double strength_of_solid(const Stencil& stencil, const Elasticity& elasticity, double m, const BondLaw& law,
                         double onset, double brittle_stretch) {
  return EvenSolid(stencil, elasticity, m, law).strength(onset, brittle_stretch);
}

std::optional<double> onset_stretch_for(const Stencil& stencil, const Elasticity& elasticity, double m,
                                        const BondLaw& law, double strength, double brittle_stretch) {
  const EvenSolid solid(stencil, elasticity, m, law);
  const auto excess = [&](double onset) { return solid.strength(onset, brittle_stretch) / strength - 1; };
  if (!(excess(brittle_stretch) > 0)) return std::nullopt;
  // No stencil's oblique bonds make it this many times stronger.
  constexpr double most_gain = 8;
  return root_between(strength / most_gain, brittle_stretch, excess);
}

Onsets::Onsets(const Sample& sample, const Stencil& stencil)
    : mean_share(sample.onset_stretch / sample.critical_stretch.mean) {
  constexpr int entries = 32;
  constexpr double entries_an_octave = 3;
  const EvenSolid solid(stencil, sample.elasticity(), sample.horizon / sample.lattice.spacing, sample.law);
  for (int i = 1 - entries; i <= 0; ++i) {
    const double onset = std::exp2(i / entries_an_octave);
    strengths_.push_back(solid.strength(onset, 1));
    gains_.push_back(strengths_.back() / onset);
  }
  mean_strength_ = solid.strength(mean_share, 1);
  // So that the mean material has exactly the mean onset.
  correction_ = mean_share / onset_for(mean_strength_);
}

double Onsets::most_strength() const {
  constexpr double room_for_rounding = 0.999;
  return room_for_rounding * strengths_.back() / mean_strength_ / correction_;
}

double Onsets::onset_for(double strength) const {
  const auto above =
      std::upper_bound(strengths_.begin() + 1, strengths_.end() - 1, strength) - strengths_.begin();
  const double share = (strength - strengths_[above - 1]) / (strengths_[above] - strengths_[above - 1]);
  return strength / std::lerp(gains_[above - 1], gains_[above], std::clamp(share, 0.0, 1.0));
}

}  // namespace firn::model
