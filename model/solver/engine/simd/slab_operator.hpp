#pragma once

#include <vector>

#include "model/solver/linear/conjugate_gradients.hpp"
#include "model/solver/engine/simd/holds.hpp"
#include "model/solver/engine/simd/kernel.hpp"

namespace firn::model {

/// The stiffness of the slabs' bonds with the holds at rest, preconditioned by the mobilities, on
/// vectors in the order of Slab::packed_index. Of the slabs it changes only the displacements, which it needs
/// as the kernel's input. Keeps references to its arguments.
template <class Real>
class SlabOperator final : public Operator<Real> {
 public:
  SlabOperator(std::vector<Slab<Real>>& slabs, const std::vector<BondTerm<Real>>& terms, Holds<Real>& holds);

  /// Also leaves the reactions in the holds.
  void apply(std::span<const Real> x, std::span<Real> y) override;
  double dot(std::span<const Real> x, std::span<const Real> y) const override;
  void combine(Real a, std::span<const Real> x, Real b, std::span<Real> y) const override;
  void constrain(std::span<Real> x) const override { holds_.enforce_means(0, x); }

  /// x · y
  double plain_dot(std::span<const Real> x, std::span<const Real> y) const;
  /// Turns accelerations into forces.
  void times_mass(std::span<Real> x) const;
  /// Turns forces into accelerations, times a factor.
  void times_mobility(Real factor, std::span<Real> x) const;
  void times_root_of_mobility(std::span<Real> x) const;
  /// Takes from a displacement all that would move a hold.
  void keep_holds_still(std::span<Real> x) const;

  /// A vector that is `drive` times the guess, or zero without one, and obeys the holds.
  std::vector<Real> starting_vector(double drive, const Guess& guess) const;
  void set_displacements(std::span<const Real> x);
  /// Adds a x to them.
  void displace(Real a, std::span<const Real> x);
  void read_displacements(std::span<Real> x);
  /// As `apply`, for the displacements that the slabs have, and with the rig's constant forces.
  void read_accelerations(std::span<Real> y);

 private:
  void evaluate_bonds(std::span<Real> y);
  /// Calls `visit(slab, row)` on the slabs' threads.
  template <class Visit>
  void for_each_row(Visit visit) const;
  /// Calls `visit(a component of the slabs' displacements, its value in x)`.
  template <class Packed, class Visit>
  void for_each_displacement(std::span<Packed> x, Visit visit);
  /// Replaces each value by `change(value, its node's mobility)`.
  template <class Change>
  void change_by_mobility(std::span<Real> x, Change change) const;

  std::vector<Slab<Real>>& slabs_;
  const std::vector<BondTerm<Real>>& terms_;
  Holds<Real>& holds_;
  std::size_t row_size_;
};

}  // namespace firn::model
