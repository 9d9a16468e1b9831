#pragma once

// Internal: numbers as binary files store them.

#include <bit>
#include <cstdint>
#include <span>
#include <string_view>

namespace firn::formats {

inline constexpr bool big_endian_machine = std::endian::native == std::endian::big;

struct NumberType {
  char kind = 'u';  ///< As in NumPy: 'u', 'i', 'f' or 'b'.
  size_t size = 1;  ///< In bytes.
  bool big_endian = false;
};

/// Of up to eight bytes.
uint64_t load_bits(std::string_view bytes, bool big_endian);

double load_number(std::string_view bytes, const NumberType& type);

/// `bytes` must hold a number for each of `values`.
void load_numbers(const char* bytes, const NumberType& type, std::span<float> values);

}  // namespace firn::formats
