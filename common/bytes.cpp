#include "common/bytes.hpp"

#include <openssl/rand.h>
#include <openssl/sha.h>
#include <zstd.h>

#include <bit>
#include <memory>
#include <ostream>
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

class Compressor final : public std::streambuf {
 public:
  Compressor() {
    ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_compressionLevel, 1);
    ZSTD_CCtx_setParameter(context_.get(), ZSTD_c_checksumFlag, 1);
  }

  std::string finish() {
    compress({}, ZSTD_e_end);
    return std::move(frame_);
  }

 private:
  std::streamsize xsputn(const char* bytes, std::streamsize count) override {
    compress({bytes, static_cast<std::size_t>(count)}, ZSTD_e_continue);
    return count;
  }

  int_type overflow(int_type byte) override {
    const char one = traits_type::to_char_type(byte);
    return xsputn(&one, 1) == 1 ? traits_type::not_eof(byte) : traits_type::eof();
  }

  void compress(std::string_view bytes, ZSTD_EndDirective directive) {
    ZSTD_inBuffer input{bytes.data(), bytes.size(), 0};
    for (std::size_t left = 1; directive == ZSTD_e_end ? left > 0 : input.pos < input.size;) {
      ZSTD_outBuffer output{buffer_.data(), buffer_.size(), 0};
      left = ZSTD_compressStream2(context_.get(), &output, &input, directive);
      if (ZSTD_isError(left) != 0)
        throw std::runtime_error(std::string("cannot compress: ") + ZSTD_getErrorName(left));
      frame_.append(buffer_.data(), output.pos);
    }
  }

  std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context_{ZSTD_createCCtx(), ZSTD_freeCCtx};
  std::vector<char> buffer_ = std::vector<char>(ZSTD_CStreamOutSize());
  std::string frame_;
};

}  // namespace

std::string compress_stream(const std::function<void(std::ostream&)>& write) {
  Compressor compressor;
  std::ostream stream(&compressor);
  write(stream);
  return compressor.finish();
}

std::optional<std::string> decompress_stream(std::string_view frame) {
  const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context(ZSTD_createDCtx(), ZSTD_freeDCtx);
  std::vector<char> buffer(ZSTD_DStreamOutSize());
  ZSTD_inBuffer input{frame.data(), frame.size(), 0};
  for (std::string bytes;;) {
    ZSTD_outBuffer output{buffer.data(), buffer.size(), 0};
    const std::size_t left = ZSTD_decompressStream(context.get(), &output, &input);
    bytes.append(buffer.data(), output.pos);
    if (left == 0) return bytes;
    if (ZSTD_isError(left) != 0 || (input.pos == input.size && output.pos < output.size)) return std::nullopt;
  }
}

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
