#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <span>

namespace firn::model {

/// Two positive numbers of a bond in one word. Each
/// has ten bits after its first, and lies between 2⁻³² and 2³².
struct BondCode {
  /// A half of the word gives a float's bits from this one up, less `bias`.
  static constexpr int shift = 13;
  static constexpr std::uint32_t bias = (127U - 32) << 23, mask = 0xffffU << shift;

  static std::uint32_t of(float high, float low) { return half_of(high) << 16 | half_of(low); }

 private:
  static std::uint32_t half_of(float value) {
    const std::uint32_t rounded = std::bit_cast<std::uint32_t>(value) + (1U << (shift - 1));
    return (std::clamp(rounded, bias, bias + mask - room_to_round) - bias) >> shift;
  }

  static constexpr std::uint32_t room_to_round = 256U << shift;  // see CodeRange
};

/// What the codes of one node's bonds span, so that each half of a code fits in a byte: it is that of
/// `least`, plus so many times that of `step`. Where a node's numbers differ threefold, that rounds them by
/// 0.3 %.
struct CodeRange {
  using Steps = std::array<std::uint8_t, 2>;  // of the low half, and of the high one

  /// A code of zero stands for no bond.
  explicit CodeRange(std::span<const std::uint32_t> codes) {
    for (const int half : {0, 16}) {
      std::uint32_t low = 0xffff, high = 0;
      for (const std::uint32_t code : codes) {
        if (code == 0) continue;
        low = std::min(low, code >> half & 0xffff);
        high = std::max(high, code >> half & 0xffff);
      }
      least |= std::min(low, high) << half;
      step |= (high - std::min(low, high) + 254) / 255 << half;
    }
  }

  Steps steps_to(std::uint32_t code) const {
    const auto of = [&](int half) {
      const std::uint32_t size = std::max(1U, step >> half & 0xffff);
      return static_cast<std::uint8_t>((((code - least) >> half & 0xffff) + size / 2) / size);
    };
    return code == 0 ? Steps() : Steps{of(0), of(16)};
  }

  static std::uint32_t code_at(std::uint32_t least, std::uint32_t step, const std::uint8_t* steps) {
    return least + steps[0] * (step & 0xffffU) + steps[1] * (step & 0xffff0000U);
  }

  std::uint32_t least = 0, step = 0;
};

}  // namespace firn::model
