#pragma once

#include <functional>

#include "model/solver/body/lattice.hpp"

namespace firn::model {

/// A part of a block, such as a hole or a region. Finding its cells costs in proportion to its own size, and
/// not to the block's.
struct Zone {
  using Place = std::array<double, 3>;  // in metres from the lower left corner
  using Cell = std::array<int, 3>;

  std::function<bool(const Place&)> holds;
  /// False only if it holds nothing of the box between two corners.
  std::function<bool(const Place& least, const Place& most)> may_meet;
  /// If it does not, a cell of the first layer stands for all behind it.
  bool varies_with_depth = false;

  Cell counts(const Lattice& lattice) const {
    return {lattice.columns, lattice.rows, varies_with_depth ? lattice.layers : 1};
  }
  /// Visits each cell from whose centre to those of the next ones it may lie.
  void for_each_cell_near(const Lattice& lattice, const std::function<void(const Cell&)>& visit) const;
  /// The nodes for which a cell stands.
  void for_each_node_of(const Lattice& lattice, const Cell& cell,
                        const std::function<void(std::uint32_t)>& visit) const;
  /// Those whose centres it holds, by row, column and layer.
  NodeSet nodes(const Lattice& lattice) const;
};

inline Zone::Place centre_of(const Zone::Cell& cell, const Lattice& lattice) {
  return {(cell[0] + 0.5) * lattice.spacing, (cell[1] + 0.5) * lattice.spacing,
          (cell[2] + 0.5) * lattice.spacing};
}

}  // namespace firn::model
