#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>

namespace firn::model {

/// Two positive numbers of a bond in one word, since reading them is most of what the series rule costs. Each
/// has ten bits after its first, and lies between 2⁻³² and 2³².
struct BondCode {
  /// A half of the word gives a float's bits from this one up, less `bias`.
  static constexpr int shift = 13;
  static constexpr std::uint32_t bias = (127U - 32) << 23, mask = 0xffffU << shift;

  static std::uint32_t of(float high, float low) { return half_of(high) << 16 | half_of(low); }

 private:
  static std::uint32_t half_of(float value) {
    const std::uint32_t rounded = std::bit_cast<std::uint32_t>(value) + (1U << (shift - 1));
    return (std::clamp(rounded, bias, bias + mask) - bias) >> shift;
  }
};

}  // namespace firn::model
