#pragma once

#include <span>
#include <vector>

namespace firn::model {

/// A stiffness K with its preconditioner M, both symmetric, on vectors whose layout is its own affair.
template <class Real>
class Operator {
 public:
  virtual ~Operator() = default;

  /// y ← −M⁻¹ K x
  virtual void apply(std::span<const Real> x, std::span<Real> y) = 0;
  /// x · M y
  virtual double dot(std::span<const Real> x, std::span<const Real> y) const = 0;
  /// y ← a x + b y
  virtual void combine(Real a, std::span<const Real> x, Real b, std::span<Real> y) const = 0;
  /// Takes from a vector whatever would move a constraint.
  virtual void constrain(std::span<Real>) const {}
};

/// An engine's bonds with the holds at rest, and its masses as M. It changes only the engine's displacements,
/// which it needs as the kernel's input.
template <class Real>
class Stiffness : public Operator<Real> {
 public:
  enum class Weight { mass, mobility, root_of_mobility, has_bonds };

  /// A component's place in a vector. Rows follow each other, and are all of one size.
  virtual std::size_t index(int x, int row, int layer, int axis) const = 0;
  virtual std::size_t size() const = 0;
  /// x · y
  virtual double plain_dot(std::span<const Real> x, std::span<const Real> y) const = 0;
  /// Multiplies each value by its node's weight. `factor` goes with the mobility.
  virtual void weigh(Weight weight, std::span<Real> x, Real factor = 1) const = 0;
  /// Moves the holds of a displacement to their places for this drive.
  virtual void place_holds(double drive, std::span<Real> x) const = 0;

  virtual void set_displacements(std::span<const Real> x) = 0;
  /// Adds a x to them.
  virtual void displace(Real a, std::span<const Real> x) = 0;
  virtual void read_displacements(std::span<Real> x) = 0;
  /// As `apply`, for the displacements that the engine has, and with the rig's constant forces.
  virtual void read_accelerations(std::span<Real> y) = 0;
  /// The forces on the holds, in the last of those two.
  virtual std::vector<double> reactions() const = 0;

  /// Takes from a displacement all that would move a hold.
  void keep_holds_still(std::span<Real> x) const {
    weigh(Weight::has_bonds, x);
    place_holds(0, x);
  }
};

}  // namespace firn::model
