#pragma once

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "model/solver/engine/engine.hpp"
#include "model/solver/material/solid.hpp"

namespace firn::model {

/// Every SIMD target sees the same 16 lanes, so all of them add forces in the same order.
inline constexpr int lanes = 16;

/// One bond of a cell: a bit for each lane.
using LaneBits = std::uint16_t;

/// Added to a mobility that divides. Where the mobility is zero, so is the motion that it divides.
template <class Real>
inline constexpr auto no_mobility = static_cast<Real>(1e-30);

/// A zeroed, aligned array that may be read and written `margin` elements beyond either end.
template <class T>
class PaddedArray {
 public:
  PaddedArray(std::size_t size, std::size_t margin);
  T* data() const { return memory_.get() + margin_; }

 private:
  hwy::AlignedFreeUniquePtr<T[]> memory_;
  std::size_t margin_;
};

/// A BondCode for each bond of some cells, in two bytes.
class CodeTable {
 public:
  struct Cell {
    std::uint8_t* steps;   // the CodeRange::Steps of each bond's lanes
    std::uint32_t* range;  // the lanes of CodeRange::least, and then those of its step

    void write(int lane, std::span<const std::uint32_t> codes) const;
    std::uint32_t read(int lane, int bond) const;
  };

  /// Without cells, every cell is the same blank one.
  CodeTable(std::size_t cells, int bonds)
      : bonds_(cells > 0 ? bonds : 0),
        steps_(std::max<std::size_t>(cells, 1) * bonds * 2 * lanes, 0),
        ranges_(std::max<std::size_t>(cells, 1) * 2 * lanes, 0) {}

  Cell at(std::ptrdiff_t cell) const {
    return {steps_.data() + cell * bonds_ * 2 * lanes, ranges_.data() + (bonds_ > 0 ? cell : 0) * 2 * lanes};
  }

 private:
  int bonds_;
  PaddedArray<std::uint8_t> steps_;
  PaddedArray<std::uint32_t> ranges_;
};

/// How a bond's critical stretch follows from its nodes' last component.
enum class Threshold {
  uniform,  // they have none, and the body is not coupled
  unread,   // they have one, but a row's bonds need not read it, since it is the same for all

  mean_stretch,   // it is half the node's stretch
  mean_strength,  // it is the node's stretch times its stiffness, so a stiff and a soft end make no strong
                  // bond
  by_bond,        // a table has it, and the stiffness. The nodes have (r − 1) / 2 instead.
};

/// Lane l of halo `cell` stands for lane l + `shift` of cell `source`.
struct Halo {
  int cell, source, shift;
};

/// Where a node is in its line.
struct Seat {
  int cell, lane;
};

/// Of the stencil's bonds. A row takes one after the other, so that the cells which it reaches stay in the
/// nearest cache.
struct Batch {
  int first, end;
};

/// The nodes of one cell that belong to a hold.
struct HeldCell {
  int cell, axis;
  LaneBits nodes;
  Hold::Kind kind;
  double travel;
  std::size_t sum;  // where their forces are added up
};

template <class Real>
class SoftZone;
template <class Real>
class FrictionSlab;

/// The rows that one thread owns, packed for the kernel, with copies of `reach` rows on either side.
///
/// A line has only the nodes of its strip's columns, each in its place. It is cut into 16 pieces of `width`
/// places, one piece a lane, so place p is lane p / width of cell p % width. A neighbour is then the same
/// lane of another cell, and every load is aligned. Each line has `reach` halo cells at both ends, which hold
/// lane-shifted copies of the cells that continue it.
template <class Real>
struct Slab {
  /// `strip` has its rows, and `first_packed` is the size of the slabs below in a packed vector.
  Slab(const Solid& body, const std::vector<float>& mobility, const Strip& strip, std::size_t first_packed);
  Slab(Slab&&) noexcept;
  ~Slab();

  /// A cell's displacement components, stiffness and what its `threshold` needs. If the body is `coupled`,
  /// its mean stretch times (r − 1) / 2 comes next. FrictionLayout has those of a frictional body.
  Real* state(int row, int layer, int cell) const {
    return states.data() +
           (line(row - first_row + reach, layer) * (width + 2 * reach) + reach + cell) * state_size;
  }
  /// A cell's velocity components and mobility. Only owned rows have them.
  Real* motion(int row, int layer, int cell) const {
    return motions.data() + (line(row - first_row, layer) * width + cell) * (dimensions + 1) * lanes;
  }
  /// A cell's intact bonds, for owned rows and those below. In a frictional body, all that it began with.
  LaneBits* intact(int row, int layer, int cell) const {
    return intact_bonds.data() + cell_number(row, layer, cell) * bonds;
  }
  /// For the series rule: the BondCode of twice each bond's stiffness and of its critical stretch.
  CodeTable::Cell codes(int row, int layer, int cell) const {
    return bond_codes.at(cell_number(row, layer, cell));
  }
  /// If such bonds crush, the low half of this is their own `crushing`.
  CodeTable::Cell crushings(int row, int layer, int cell) const {
    return crushing_codes.at(cell_number(row, layer, cell));
  }
  std::ptrdiff_t cell_number(int row, int layer, int cell) const {
    return line(row - first_row + reach, layer) * width + cell;
  }
  /// A cell's force components, in a ring of the rows that bonds can still reach.
  Real* force(int row, int layer, int cell) const {
    return forces.data() +
           (line(row % (reach + 1), layer) * (width + 2 * reach) + reach + cell) * dimensions * lanes;
  }
  /// What a line's own bonds have added to its nodes so far, between two batches.
  Real* own_force(int layer) const { return own_forces.data() + line(0, layer) * width * dimensions * lanes; }
  std::ptrdiff_t line(int row, int layer) const { return static_cast<std::ptrdiff_t>(row) * layers + layer; }
  /// An owned line's held cells.
  std::vector<HeldCell>& held(int row, int layer) { return held_cells[line(row - first_row, layer)]; }
  const std::vector<HeldCell>& held(int row, int layer) const {
    return held_cells[line(row - first_row, layer)];
  }

  bool has(int x) const { return places[x] >= 0; }
  Seat seat(int x) const { return {places[x] % width, places[x] / width}; }
  int column(int cell, int lane) const { return columns[lane * width + cell]; }
  /// Calls `visit(place, its cell, its lane)` for the places from `first` up to `end`.
  template <class Visit>
  void for_each_place(int first, int end, Visit visit) const {
    for (int place = first, cell = first % width, lane = first / width; place < end; ++place) {
      visit(place, cell, lane);
      if (++cell < width) continue;
      cell = 0;
      ++lane;
    }
  }
  /// The same for all of them, with each one's x instead.
  template <class Visit>
  void for_each_column(Visit visit) const {
    for_each_place(0, place_count(),
                   [&](int place, int cell, int lane) { visit(columns[place], cell, lane); });
  }
  int place_count() const { return static_cast<int>(columns.size()); }

  /// Where a line starts in a packed vector, which has the components of all the slabs' cells, with no halos.
  std::size_t packed_line(int row, int layer) const {
    return first_packed + line(row - first_row, layer) * width * dimensions * lanes;
  }
  std::size_t packed_index(Seat seat, int row, int layer, int axis) const {
    return packed_line(row, layer) + (seat.cell * dimensions + axis) * lanes + seat.lane;
  }
  std::size_t row_size() const { return packed_line(first_row + 1, 0) - first_packed; }

  /// Brings the first `components` of a row's halo cells up to date.
  void fill_halos(int row, int components);
  /// Copies the rows of a neighbouring slab that this one needs.
  void pull_rows(const Slab& neighbour);
  /// Moves the marks in `newly_broken` to `broken`, or to the soft zone, or to both.
  void collect_broken(int row);
  void report_broken(int bond, int x, int row, int layer);
  /// Adds those of its own rows to a state.
  void read_bonds(BodyState& state) const;
  void set_bonds(const std::vector<std::uint32_t>& bits, const std::vector<SoftBond>& soft_bonds);

  const Solid* body;
  bool coupled;
  Threshold threshold;
  int dimensions, layers, reach, width, bonds, state_size, first_row, end_row;
  std::size_t first_packed;
  std::vector<int> columns, places;  // the x of each place, and the place of each x or −1
  bool spare = false;                // see slab_threads.hpp
  PaddedArray<Real> states, motions, forces, own_forces;
  PaddedArray<LaneBits> intact_bonds, newly_broken;  // the latter for one row
  CodeTable bond_codes, crushing_codes;

  /// From `reach` rows below: whether a row's bonds all have the mean critical stretch. That is most rows of
  /// a body whose stretch varies only by its unbreakable nodes.
  std::vector<bool> even_rows;
  std::vector<Batch> batches;
  std::vector<Halo> halos;
  std::vector<std::vector<HeldCell>> held_cells;
  std::vector<std::int32_t> state_offsets;  // to each bond's far end
  std::vector<std::int32_t> force_offsets;  // the same, for each position in the ring
  /// For a neighbour below or above with other columns: where a line's nodes are here, and where there.
  std::array<std::vector<std::array<std::int32_t, 2>>, 2> shared_nodes;
  std::unique_ptr<SoftZone<Real>> soft;          // null if bonds are brittle and cracks do not close
  std::unique_ptr<FrictionSlab<Real>> friction;  // which stands in for that in a frictional body

  // What the last step found.
  std::vector<BrokenBond> broken;
  std::vector<SoftenedNode> softened;
  std::int64_t bonds_past_onset = 0;
  double highest_load = 0;
  std::vector<ShearedNode> sheared;
  bool flows = false;
};

template <class Slabs>
auto& owner_of(Slabs& slabs, int row) {
  return *std::ranges::partition_point(slabs, [row](const auto& slab) { return slab.end_row <= row; });
}

}  // namespace firn::model
