#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace firn::inference::detail {

/// A Philox stream: the same seed and stream number give the same bits on every machine.
class Random {
 public:
  Random(std::uint64_t seed, std::uint64_t stream) : seed_(seed), stream_(stream) {}

  /// In the open interval (0, 1).
  double uniform();
  double normal();
  /// The logarithm of a unit exponential variable: Gumbel's distribution of minima.
  double gumbel();
  /// In [0, count).
  std::size_t index(std::size_t count) { return bits() % count; }

 private:
  std::uint64_t bits();

  std::uint64_t seed_;
  std::uint64_t stream_;
  std::uint64_t drawn_ = 0;
  std::array<std::uint64_t, 4> block_{};
};

}  // namespace firn::inference::detail
