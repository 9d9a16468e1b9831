#pragma once

#include "model/solver/observe/curve.hpp"
#include "model/solver/observe/damage.hpp"

namespace firn::model {

/// In the unit of the horizon: the opening at which a straight crack has taken 99 % of its energy, with any
/// BondLaw. It is about 8 G/f_t.
inline double spent_opening(double horizon, double onset, double brittle_stretch) {
  constexpr double spans = 4.2;
  return spans * horizon * brittle_stretch * brittle_stretch / onset;
}

/// Whether a bar that still carries this share of its peak at that opening may hang by single nodes. Along a
/// slanting crack these stay midway between its faces, and tear a second crack that a continuum would not
/// have.
inline bool may_hang_by_nodes(double share) { return share > 0.02 && share < 0.1; }

/// Judges when a broken bar of softening bonds has parted, so that its work is whole. Keeps references to its
/// arguments.
class Parting {
 public:
  /// The load of a body that `swings` passes through zero long before.
  Parting(const Solid& body, const Rig& rig, bool swings) : body_(body), rig_(rig), swings_(swings) {}

  /// Ask at each point of the curve, until it has.
  bool has_parted(const Curve& curve, const DamageLedger& damage);

  template <class Archive>
  void serialize(Archive& archive) {
    archive(last_strain_, last_area_);
  }

 private:
  bool is_cracked_through(double drive, const DamageLedger& damage) const;

  const Solid& body_;
  const Rig& rig_;
  bool swings_;
  double last_strain_ = 0, last_area_ = 0;  // at the last look
};

}  // namespace firn::model
