#pragma once

#include <array>
#include <vector>

namespace firn::model {

/// A bond from any node to its neighbour `offset` cells away.
struct Bond {
  std::array<int, 3> offset;
  double weight;  // the share of the neighbour's cell inside the horizon
  double length;  // in cells
};

/// Each pair of nodes once: the half of a node's family that lies above it or later in its row.
/// Bonds are ordered by falling y, then z, then x; the kernel's reproducibility rests on that order.
struct Stencil {
  std::vector<Bond> bonds;
  int reach = 0;  // the largest offset along any axis

  /// Of a bond that it has.
  std::size_t index_of(const std::array<int, 3>& offset) const;
};

/// `m` is the horizon in cells.
Stencil make_stencil(int dimensions, double m, bool partial_volumes);

/// m is a quotient of decimal lengths, so a distance that ties with the horizon may arrive this far off.
inline constexpr double horizon_tie = 1e-9;

/// The share of the unit cell centred at `offset` that lies within `radius` of the origin: an area in
/// closed form in 2D; in 3D, that area integrated over z to rounding error.
double share_inside(int dimensions, std::array<int, 3> offset, double radius);

}  // namespace firn::model
