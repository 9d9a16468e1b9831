#pragma once

#include <bit>
#include <cstdint>
#include <utility>
#include <vector>

#include "model/solver/engine/simd/slab.hpp"

namespace firn::model {

/// The same bond of 16 nodes that follow each other along x.
struct SoftBlock {
  std::uint16_t bond = 0;
  LaneBits members = 0;
  std::int32_t first = 0;  // the first node's place in its line

  std::pair<int, int> key() const { return {bond, first}; }
  /// Its lanes from the first member to the last.
  int first_lane() const { return std::countr_zero(members); }
  int lane_count() const { return lanes - std::countl_zero(members) - first_lane(); }
};

/// A line's blocks, in an order that does not depend on the slabs.
template <class Real>
struct SoftBonds {
  std::vector<SoftBlock> blocks;
  /// The largest stretch so far, for each block's `lane_count` in turn. A vector's lanes reach beyond those,
  /// so there is a margin of `lanes` at both ends. Empty unless the body `remembers`.
  std::vector<Real> histories;
  /// Laid out alike, for the series rule: each bond's code as in Slab::codes, and that of its `crushing` and
  /// its brittle stretch.
  std::vector<std::uint32_t> codes, brittle_codes;
};

/// The bonds of a slab that have passed their onset: they soften, or are broken and can still close. Only
/// these have a history. A crack is narrow, and a slab's lanes lie far apart, so here the lanes are
/// neighbours instead. The rows that bonds can reach are copied into a window in that order, as far as they
/// are needed. Each function takes the slab that owns the zone.
template <class Real>
class SoftZone {
 public:
  /// A line of the window has these components, after the displacement's and the force's. With the series
  /// rule, the bonds' codes stand in for the first three.
  enum Component { stiffness, strength, half_brittle_stretch, lost_levels, mean_stretch, components };

  /// Those of the `present` bonds that concern the slab are in it from the start. They come line by line, as
  /// for_each_bond lists them.
  SoftZone(const Slab<Real>& slab, const std::vector<SoftBond>& present);

  /// Calls `visit(node, bond, history)` from a row to the slab's end.
  void for_each_bond(const Slab<Real>& slab, int row,
                     const std::function<void(std::uint32_t, std::uint32_t, Real&)>& visit);

  /// Notes a bond that is no longer among the slab's intact ones.
  void note(int place, int bond) {
    noted_.push_back({static_cast<std::uint16_t>(bond), static_cast<LaneBits>(1U << place % lanes),
                      place / lanes * lanes});
  }
  /// Takes the noted bonds into a line.
  void admit(const Slab<Real>& slab, int row, int layer);

  /// Fills the window for a row's bonds. Returns false if it has none.
  bool open(const Slab<Real>& slab, int row);
  /// Hands the forces and the damage in a row of the window to the slab, if it owns the row, and clears them.
  void close(Slab<Real>& slab, int row);

  SoftBonds<Real>& bonds(const Slab<Real>& slab, int row, int layer) {
    return lines_[slab.line(row - slab.first_row + slab.reach, layer)];
  }
  /// Node 0 of the line's first component.
  Real* window(const Slab<Real>& slab, int row, int layer) const {
    return window_.data() + slab.line(row % (slab.reach + 1), layer) * line_size_;
  }
  /// From one component to the next.
  int stride() const { return stride_; }
  /// From a node of a row to the far end of each of its bonds.
  const std::int32_t* far_offsets(const Slab<Real>& slab, int row) const {
    return &far_offsets_[row % (slab.reach + 1) * slab.bonds];
  }

 private:
  /// Of places.
  struct Span {
    int first = 0, end = 0;

    bool empty() const { return first >= end; }
    Span with(Span other) const {
      return empty() ? other : Span{std::min(first, other.first), std::max(end, other.end)};
    }
  };

  void unpack(const Slab<Real>& slab, int row, Span span);

  int stride_, line_size_;
  PaddedArray<Real> window_;
  std::vector<std::int32_t> far_offsets_;
  std::vector<SoftBonds<Real>> lines_;
  std::vector<Span> reached_;  // by the bonds of each row
  std::vector<Span> filled_;   // of each row of the window
  std::vector<SoftBlock> noted_;
};

}  // namespace firn::model
