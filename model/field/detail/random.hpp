#pragma once

#include <Random123/philox.h>

#include <Random123/boxmuller.hpp>
#include <Random123/uniform.hpp>
#include <array>
#include <cstdint>

#include "model/field/gaussian_field.hpp"

// Counter-based draws (Philox4x64-10): a pure function of seed, stream and index.
namespace firn::field::detail {

// The numbers are part of what a seed means.
enum class Stream : std::uint8_t {
  noise = 0,
  direction = 1,
  radius = 2,
  amplitude = 3,
  grain_place = 4,
  grain_lot = 5
};

inline r123::Philox4x64::ctr_type random_bits(std::uint64_t seed, Stream stream, std::uint64_t index) {
  return r123::Philox4x64()({{index, 0, 0, 0}}, {{seed, static_cast<std::uint64_t>(stream)}});
}

inline std::array<double, 4> four_normals(std::uint64_t seed, Stream stream, std::uint64_t index) {
  const auto bits = random_bits(seed, stream, index);
  const auto first = r123::boxmuller(bits[0], bits[1]);
  const auto second = r123::boxmuller(bits[2], bits[3]);
  return {first.x, first.y, second.x, second.y};
}

inline std::array<double, 4> four_normals(const std::vector<WeightedSeed>& seeds, Stream stream,
                                          std::uint64_t index) {
  std::array<double, 4> sums{};
  for (const auto& [seed, weight] : seeds) {
    const std::array<double, 4> normals = four_normals(seed, stream, index);
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += weight * normals[i];
  }
  return sums;
}

// Never 0 or 1.
inline double uniform(std::uint64_t seed, Stream stream, std::uint64_t index) {
  return r123::u01fixedpt<double>(random_bits(seed, stream, index)[0]);
}

}  // namespace firn::field::detail
