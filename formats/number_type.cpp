#include "formats/number_type.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>

namespace firn::formats {
namespace {

double from_half(uint64_t bits) {
  const int exponent = static_cast<int>((bits >> 10) & 31);
  const auto fraction = static_cast<double>(bits & 1023);
  double value = exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(1024 + fraction, exponent - 25);
  if (exponent == 31) value = fraction == 0 ? HUGE_VAL : std::nan("");
  return (bits & 0x8000) != 0 ? -value : value;
}

template <class Number, bool Swap>
void load_each(const char* bytes, std::span<float> values) {
  for (size_t i = 0; i < values.size(); ++i) {
    std::array<char, sizeof(Number)> stored;
    std::memcpy(stored.data(), bytes + i * sizeof(Number), sizeof(Number));
    if constexpr (Swap) std::ranges::reverse(stored);
    values[i] = static_cast<float>(std::bit_cast<Number>(stored));
  }
}

template <class Number>
bool load_if(char kind, const char* bytes, const NumberType& type, std::span<float> values) {
  if (type.kind != kind || type.size != sizeof(Number)) return false;
  type.big_endian == big_endian_machine ? load_each<Number, false>(bytes, values)
                                        : load_each<Number, true>(bytes, values);
  return true;
}

}  // namespace

uint64_t load_bits(std::string_view bytes, bool big_endian) {
  uint64_t bits = 0;
  for (size_t i = 0; i < bytes.size(); ++i) {
    bits = (bits << 8) | static_cast<unsigned char>(bytes[big_endian ? i : bytes.size() - 1 - i]);
  }
  return bits;
}

double load_number(std::string_view bytes, const NumberType& type) {
  const uint64_t bits = load_bits(bytes, type.big_endian);
  if (type.kind == 'b') return bits != 0 ? 1 : 0;
  if (type.kind == 'u') return static_cast<double>(bits);
  if (type.kind == 'i') {
    const size_t unused = 64 - 8 * type.size;
    return static_cast<double>(static_cast<int64_t>(bits << unused) >> unused);
  }
  if (type.size == 2) return from_half(bits);
  return type.size == 4 ? std::bit_cast<float>(static_cast<uint32_t>(bits)) : std::bit_cast<double>(bits);
}

void load_numbers(const char* bytes, const NumberType& type, std::span<float> values) {
  // The types in which large scans come have loops of their own.
  if (load_if<uint8_t>('u', bytes, type, values) || load_if<uint16_t>('u', bytes, type, values) ||
      load_if<int16_t>('i', bytes, type, values) || load_if<float>('f', bytes, type, values)) {
    return;
  }
  for (size_t i = 0; i < values.size(); ++i)
    values[i] = static_cast<float>(load_number({bytes + i * type.size, type.size}, type));
}

}  // namespace firn::formats
