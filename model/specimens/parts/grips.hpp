#pragma once

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "model/solver/body/rig.hpp"
#include "model/solver/body/stencil.hpp"

// A block between two grips, of which the upper one is pulled. This needs only the solver, so that the
// installed library can use it too.
namespace firn::model {

/// The rows whose centres are less than a horizon from an edge.
inline int grip_rows(double m) { return static_cast<int>(std::ceil(m - 0.5 - horizon_tie)); }

class Grips {
 public:
  Grips(const Lattice& lattice, int rows) : lattice_(lattice), rows_(rows) {
    if (lattice.rows <= 2 * rows) throw std::invalid_argument("the sample must be taller than its two grips");
  }

  NodeSet nodes() const {
    NodeSet all;
    for (int y = 0; y < lattice_.rows; ++y) {
      if (holds(y)) add_row(y, all);
    }
    return all;
  }

  NodeSet nodes_of(bool upper) const {
    NodeSet one;
    for (int row = 0; row < rows_; ++row) add_row(upper ? lattice_.rows - rows_ + row : row, one);
    return one;
  }

  /// Clamped grips also stop sideways motion.
  Rig rig(bool clamped) const {
    const double section = static_cast<double>(lattice_.columns) * lattice_.layers;
    const double gauge = lattice_.rows - 2 * rows_;
    Rig rig{.load = [rows = rows_](std::span<const double> reactions) { return mean_pull(reactions, rows); },
            .section = section,
            .gauge_length = gauge,
            .gross_section = section,
            .parts = true,
            .is_bar = true,
            .near_fixture = [*this](const std::array<int, 3>& at) { return holds(at[1]); },
            .settling_length = std::max({lattice_.rows, lattice_.columns, lattice_.layers}),
            .guess =
                [gauge, rows = rows_](const std::array<int, 3>& at, int axis) {
                  return axis == 1 ? std::clamp((at[1] - rows + 0.5) / gauge, 0.0, 1.0) : 0;
                }};
    for (int row = 0; row < rows_; ++row) {
      add_row(row, rig.holds.emplace_back(Hold{.name = "the lower grip", .axis = 1}).nodes);
      add_row(lattice_.rows - 1 - row,
              rig.holds.emplace_back(Hold{.name = "the upper grip", .axis = 1, .travel = 1}).nodes);
    }
    for (int axis = 0; clamped && axis < lattice_.dimensions; axis += 2)
      rig.holds.push_back({"the clamps", nodes(), axis, Hold::Kind::still});
    return rig;
  }

 private:
  // Each row is a hold of its own, and they are added in pairs: that order is part of the numerical version.
  static double mean_pull(std::span<const double> reactions, int rows) {
    double pull = 0;
    for (int row = 0; row < rows; ++row) pull += reactions[2 * row] - reactions[2 * row + 1];
    return pull / 2;
  }

  bool holds(int y) const { return y < rows_ || y >= lattice_.rows - rows_; }

  void add_row(int y, NodeSet& nodes) const {
    for (int z = 0; z < lattice_.layers; ++z) {
      for (int x = 0; x < lattice_.columns; ++x)
        nodes.push_back(static_cast<std::uint32_t>(lattice_.index(x, y, z)));
    }
  }

  Lattice lattice_;
  int rows_;
};

/// A notch at mid-height that reaches `length` metres to either side of the centre, or inwards from the left
/// edge, turned anticlockwise by `angle`. There is none for a length of zero.
inline std::vector<Cut> notch_at_mid_height(const Lattice& lattice, bool at_edge, double length,
                                            double angle) {
  const double cells = length / lattice.spacing;
  if (!(cells > 0)) return {};
  return {{.origin = {at_edge ? -0.5 : (lattice.columns - 1) / 2.0, (lattice.rows - 1) / 2.0},
           .direction = {std::cos(angle), std::sin(angle)},
           .start = at_edge ? 0 : -cells,
           .end = cells,
           // So that opposite angles give mirror images.
           .nodes_on_line = at_edge && angle < 0 ? Cut::Face::lower : Cut::Face::upper}};
}

}  // namespace firn::model
