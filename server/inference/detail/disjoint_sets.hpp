#pragma once

#include <cstddef>
#include <numeric>
#include <vector>

namespace firn::inference::detail {

/// Union-find over the numbers below `size`.
class DisjointSets {
 public:
  explicit DisjointSets(std::size_t size) : parent_(size) {
    std::iota(parent_.begin(), parent_.end(), std::size_t{0});
  }

  std::size_t find(std::size_t i) {
    while (parent_[i] != i) i = parent_[i] = parent_[parent_[i]];
    return i;
  }

  /// Returns whether the two were apart.
  bool join(std::size_t i, std::size_t j) {
    i = find(i);
    j = find(j);
    parent_[i] = j;
    return i != j;
  }

 private:
  std::vector<std::size_t> parent_;
};

}  // namespace firn::inference::detail
