#pragma once

#include "model/solver/engine/simd/slab.hpp"

namespace firn::model {

/// With y the deformed bond, a bond's force is proportional to (1 − (1 + e)^−½) y, where
/// e = q / |ξ|² and q = |y|² − |ξ|² = Δu · (2ξ + Δu), which does not cancel for small Δu. In single
/// precision a cubic stands in for that function, to 2 parts in a million, while |e| is under this bound.
inline constexpr double cubic_range = 0.021;
/// A rig that presses shortens bonds several times as much. Its cubic reaches down to this e, to 2 parts in
/// 100,000.
inline constexpr double pressed_cubic_floor = -0.08;

/// What a pass over a slab's bonds computes. A coupled solid takes the last two in turn, and its bonds break
/// in the first of them.
enum class Pass { forces, mean_stretches, coupled_forces };

/// One bond's constants in one pass. For mean stretches, the cubic stands in for the stretch itself.
template <class Real>
struct BondTerm {
  std::int32_t line_length;  // the bonds with this one's y and z, which follow each other in falling x

  Real xi[3];
  Real twice_xi[3], pull[3];  // of a linear bond, whose q is 2ξ · Δu, and its force q times the latter
  Real cubic[3];              // weighted coefficients of q, q² and q³
  Real cubic_floor;           // the least q at which they hold
  Real shortening;            // negative: a shortened bond's q counts as this times itself against the limits
  Real plain_limit;           // while q is under this, the cubic holds and the bond is not near breaking
  Real watch;                 // the same limit for each unit of critical stretch, where that varies
  Real length_squared, inverse_length_squared;
  Real weight, whole_weight;  // the former over the squared length
};

template <class Real>
using BondTerms = std::vector<BondTerm<Real>>;

/// For the whole stencil, in each of the slab's passes in turn. `level` is Motion::watched_level.
template <class Real>
BondTerms<Real> bond_terms(const Slab<Real>& slab, bool presses, double level);

/// What one pass does to a slab. See Motion for the update.
template <class Real>
struct Sweep {
  const BondTerm<Real>* terms;
  double* held_sums;  // see HeldCell
  Real retention, scale, drift;
  double drive;
  /// If there are any, they get mobility × force as a packed vector, and zero for a held
  /// node. Then no node moves, no brittle bond breaks, and a softening bond forgets this stretch.
  Real* accelerations = nullptr;
};

/// Breaks bonds, computes the forces on each slab's rows and moves the nodes, in one pass from the bottom up.
/// A row can move as soon as its own bonds are done, since bonds only look upwards.
template <class Real>
void sweep_slabs(std::vector<Slab<Real>>& slabs, const Sweep<Real>& sweep);

/// Its part for a frictional solid.
template <class Real>
void sweep_frictional_slabs(std::vector<Slab<Real>>& slabs, const Sweep<Real>& sweep);

}  // namespace firn::model
