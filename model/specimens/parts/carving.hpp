#pragma once

#include "model/specimens/parts/zone.hpp"

namespace firn::model {

/// Takes holes and cuts out of a block. The cells whose centres they hold become voids. Where one passes
/// between two centres it leaves a wall, so that no bond crosses it, however thin it is.
class Carving {
 public:
  explicit Carving(const Lattice& lattice) : lattice_(lattice), solid_(lattice.nodes(), true) {}

  /// Returns whether the lattice shows anything of it.
  bool take_out(const Zone& cavity);
  /// It has only voids and walls.
  Shape shape() const;
  const std::vector<bool>& solid() const { return solid_; }

 private:
  bool take_out_at(const Zone& cavity, const Zone::Cell& cell);

  Lattice lattice_;
  std::vector<bool> solid_;
  std::array<NodeSet, 3> walls_;
};

}  // namespace firn::model
