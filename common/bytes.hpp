#pragma once

#include <cstdint>
#include <functional>
#include <iosfwd>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace firn {

/// One zstd frame of little-endian floats.
std::string compress_floats(std::span<const float> values);
/// Throws std::invalid_argument unless the frame holds exactly `count` floats.
std::vector<float> decompress_floats(std::string_view frame, std::size_t count);

/// One zstd frame with a checksum, of what `write` writes. That is never in memory as a whole.
std::string compress_stream(const std::function<void(std::ostream&)>& write);
/// Nothing if the frame is damaged.
std::optional<std::string> decompress_stream(std::string_view frame);

/// SHA-256, in hexadecimal.
std::string digest(std::string_view bytes);

/// `count` bytes from the system's secure source, in hexadecimal.
std::string random_hex(int count);

}  // namespace firn
