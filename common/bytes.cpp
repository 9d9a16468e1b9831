#include "common/bytes.hpp"

#include <openssl/rand.h>
#include <openssl/sha.h>
#include <zstd.h>

#include <bit>
#include <stdexcept>

namespace firn {
namespace {

static_assert(std::endian::native == std::endian::little, "stored arrays are little-endian");

std::string hex(std::span<const unsigned char> bytes) {
  std::string text;
  for (const unsigned char byte : bytes)
    text += {"0123456789abcdef"[byte >> 4], "0123456789abcdef"[byte & 15]};
  return text;
}

}  // namespace

std::string compress_floats(std::span<const float> values) {
  std::string frame(ZSTD_compressBound(values.size_bytes()), '\0');
  const std::size_t size = ZSTD_compress(frame.data(), frame.size(), values.data(), values.size_bytes(), 3);
  if (ZSTD_isError(size) != 0)
    throw std::runtime_error(std::string("cannot compress: ") + ZSTD_getErrorName(size));
  return frame.substr(0, size);
}

std::vector<float> decompress_floats(std::string_view frame, std::size_t count) {
  const std::size_t size = count * sizeof(float);
  if (ZSTD_getFrameContentSize(frame.data(), frame.size()) == size) {
    std::vector<float> values(count);
    if (ZSTD_decompress(values.data(), size, frame.data(), frame.size()) == size) return values;
  }
  throw std::invalid_argument("a stored array is damaged; restore it from a backup, or compute it again");
}

std::string digest(std::string_view bytes) {
  unsigned char hash[SHA256_DIGEST_LENGTH];
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(), hash);
  return hex(hash);
}

std::string random_hex(int count) {
  std::vector<unsigned char> bytes(count);
  if (RAND_bytes(bytes.data(), count) != 1)
    throw std::runtime_error("the system has no source of random bytes");
  return hex(bytes);
}

}  // namespace firn
