#pragma once

#include <string>

#include "model/solver/body/stencil.hpp"
#include "model/solver/engine/engine.hpp"

namespace firn::model::opencl {

/// All of a node's neighbours, in upright columns that reach as far down as up. A node has a bit for each in
/// one of several words, and no column spans two words.
class Family {
 public:
  Family(const Stencil& stencil, int dimensions);

  int words() const { return static_cast<int>(bits_.size() / 32); }

  struct Bit {
    std::array<int, 3> offset{};
    int bond = -1;  // its number in the stencil; negative if it points backwards, or the bit is unused
  };
  /// By 32 times the word, plus the place in that.
  const std::vector<Bit>& bits() const { return bits_; }

  /// The whole program for this family, in OpenCL C.
  std::string source(Precision precision) const;

 private:
  struct Column {
    int x, z, height;
    int first_bit;
  };

  const Stencil& stencil_;
  int dimensions_;
  std::vector<Column> columns_;
  std::vector<Bit> bits_;
};

}  // namespace firn::model::opencl
