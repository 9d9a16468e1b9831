#pragma once

#include <functional>

#include "model/solver/body/lattice.hpp"

namespace firn::model {

/// Takes holes and cuts out of a block. The cells whose centres they hold become voids. Where one passes
/// between two centres it leaves a wall, so that no bond crosses it, however thin it is.
class Carving {
 public:
  using Place = std::array<double, 3>;  // in metres from the lower left corner

  struct Cavity {
    std::function<bool(const Place&)> holds;
    /// False only if it holds nothing of the box between two corners.
    std::function<bool(const Place& least, const Place& most)> may_meet;
    bool varies_with_depth = false;
  };

  explicit Carving(const Lattice& lattice) : lattice_(lattice), solid_(lattice.nodes(), true) {}

  /// Returns whether the lattice shows anything of it.
  bool take_out(const Cavity& cavity);
  /// It has only voids and walls.
  Shape shape() const;
  const std::vector<bool>& solid() const { return solid_; }

 private:
  using Cell = std::array<int, 3>;

  Place centre_of(const Cell& cell) const;
  bool take_out(const Cavity& cavity, const Cell& first, const Cell& end);
  bool take_out_at(const Cavity& cavity, const Cell& cell);

  Lattice lattice_;
  std::vector<bool> solid_;
  std::array<NodeSet, 3> walls_;
};

}  // namespace firn::model
