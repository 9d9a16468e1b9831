#pragma once

#include <span>
#include <vector>

#include "model/solver/body/rig.hpp"
#include "model/solver/engine/simd/slab.hpp"

namespace firn::model {

/// A rig's holds, laid over the slabs. The kernel sums the forces on each hold row by row, so that no sum
/// depends on the number of slabs, and places the nodes that are held one by one. The other kinds can span
/// slabs, so they act here, after the sweep. Nodes that move together must have one mass. Keeps references to
/// its arguments.
template <class Real>
class Holds {
 public:
  /// Gives each slab its held cells.
  Holds(const std::vector<Hold>& holds, std::vector<Slab<Real>>& slabs);

  /// Call when all the slabs' mobilities have changed by this factor.
  void scale_mobility(double factor);

  /// Zeroes the sums, and returns them for a sweep to add to.
  double* fresh_sums();
  /// The force on each hold, from the last sweep's sums.
  std::vector<double> reactions() const;

  /// Adds the rig's forces, and brings each mean to its place, as an equal force on all its nodes would have
  /// during the step.
  void finish_step(const Motion& motion, double lead);
  /// Brings each mean of a packed vector to its place for this drive, in the same way.
  void enforce_means(double drive, std::span<Real> packed) const;
  void add_constant_forces(std::span<Real> accelerations) const;
  /// Sets the nodes of a packed vector that are held one by one, or still.
  void place_nodes(double drive, std::span<Real> packed) const;

  std::optional<double> preload;  // see Motion

 private:
  struct Member {
    Real *displacement, *velocity;
    std::size_t packed;
    double mobility;
    double share;  // see Hold::shares
  };
  struct Group {
    std::size_t hold;
    std::vector<Member> members;
    double mobility = 0;  // of them all
    double share = 0;     // of each member: of the load in a traction, or else its force
  };

  void add_group(Group group, const Solid& body);
  /// How much of a force acts now.
  double share_of(const Group& force) const;

  /// Calls `move(member, distance)` for each, given `position(member)`.
  template <class Position, class Move>
  void close_gaps(double drive, Position position, Move move) const;

  const std::vector<Hold>& holds_;
  std::vector<Slab<Real>>& slabs_;
  std::vector<double> sums_;
  std::vector<std::size_t> first_sums_;  // of each hold, and the end of the last
  std::vector<Group> means_, ties_, tractions_, forces_;
  double traction_mobility_ = 0;  // the drive's acceleration for each unit of load
  std::vector<int> rows_with_groups_;
};

}  // namespace firn::model
