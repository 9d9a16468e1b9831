#pragma once

#include <algorithm>

#include "model/solver/body/body.hpp"

namespace firn::model {

/// Some of a lattice's columns and rows, through all its layers.
struct Box {
  std::array<int, 2> first{}, end{};

  bool empty() const { return first[0] >= end[0] || first[1] >= end[1]; }
  bool holds(int x, int y) const { return x >= first[0] && x < end[0] && y >= first[1] && y < end[1]; }
  bool holds(const Box& other) const {
    return holds(other.first[0], other.first[1]) && holds(other.end[0] - 1, other.end[1] - 1);
  }
  /// As one of its own.
  Lattice part_of(Lattice whole) const {
    whole.columns = end[0] - first[0];
    whole.rows = end[1] - first[1];
    return whole;
  }

  /// Its part of an array with so many values for each node. That may be empty, or have several planes.
  template <class T>
  std::vector<T> crop(const Lattice& whole, const std::vector<T>& values, int each = 1) const {
    std::vector<T> part;
    for (std::size_t layer = 0; layer < values.size(); layer += whole.stride(2) * each) {
      for (int y = first[1]; y < end[1]; ++y) {
        const T* line = &values[layer + whole.index(0, y, 0) * each];
        part.insert(part.end(), line + first[0] * each, line + end[0] * each);
      }
    }
    return part;
  }

  /// The same for an array like Body::bond_bits, without the bonds that leave the box.
  std::vector<std::uint32_t> crop_bonds(const Body& whole, const std::vector<std::uint32_t>& bits) const;

  template <class Archive>
  void serialize(Archive& archive) {
    archive(first, end);
  }
};

}  // namespace firn::model
