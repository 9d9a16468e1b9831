#pragma once

#include <limits>
#include <vector>

#include "model/solver/engine/simd/vector_kernel.hpp"
#include "model/solver/engine/vector.hpp"

namespace firn::model {

/// A stiffness K with its preconditioner M, both symmetric, on vectors whose layout is its own affair.
template <class Real>
class Operator {
 public:
  virtual ~Operator() = default;

  /// y ← −M⁻¹ K x
  virtual void apply(const Vector<Real>& x, Vector<Real>& y) = 0;
  /// x · M y
  virtual double dot(const Vector<Real>& x, const Vector<Real>& y) const = 0;
  /// y ← a x + b y
  virtual void combine(Real a, const Vector<Real>& x, Real b, Vector<Real>& y) const = 0;
  /// Takes from a vector whatever would move a constraint.
  virtual void constrain(Vector<Real>&) const {}
  /// The largest magnitude among the values.
  virtual Real largest(const Vector<Real>& x) const { return largest_magnitude(x.values()); }
};

inline constexpr std::size_t nowhere = std::numeric_limits<std::size_t>::max();

/// An engine's bonds with the holds at rest, and its masses as M. It changes only the engine's displacements,
/// which it needs as the kernel's input.
template <class Real>
class Stiffness : public Operator<Real> {
 public:
  enum class Weight { mass, mobility, root_of_mobility, has_bonds };

  /// A component's place in a vector, which may be `nowhere` for a node without bonds.
  virtual std::size_t index(int x, int row, int layer, int axis) const = 0;
  /// Rows follow each other, and those of one of the body's strips are laid out alike.
  virtual std::size_t start_of(int row) const = 0;
  virtual std::size_t size() const = 0;
  /// x · y
  virtual double plain_dot(const Vector<Real>& x, const Vector<Real>& y) const = 0;
  /// Multiplies each value by its node's weight. `factor` goes with the mobility.
  virtual void weigh(Weight weight, Vector<Real>& x, Real factor = 1) const = 0;
  /// Moves the holds of a displacement to their places for this drive.
  virtual void place_holds(double drive, Vector<Real>& x) const = 0;

  virtual void set_displacements(const Vector<Real>& x) = 0;
  /// Adds a x to them.
  virtual void displace(Real a, const Vector<Real>& x) = 0;
  virtual void read_displacements(Vector<Real>& x) = 0;
  /// As `apply`, for the displacements that the engine has, and with the rig's constant forces.
  virtual void read_accelerations(Vector<Real>& y) = 0;
  /// The forces on the holds, in the last of those two.
  virtual std::vector<double> reactions() const = 0;

  /// Takes from a displacement all that would move a hold.
  void keep_holds_still(Vector<Real>& x) const {
    weigh(Weight::has_bonds, x);
    place_holds(0, x);
  }
};

}  // namespace firn::model
