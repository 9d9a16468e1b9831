#pragma once

#include <filesystem>
#include <functional>
#include <stdexcept>
#include <string>
#include <string_view>

// ZIP files, an entry at a time. No entry's name is ever used as a path on this machine.
namespace firn::formats {

/// Its message is the bare reason, for the caller to put into its own.
struct BadZip : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

struct ZipEntries {
  std::function<bool(const std::string& name)> wanted;
  /// Called for each that is wanted, once its checksum has held.
  std::function<void(const std::string& name, std::string bytes)> visit;
  size_t most_bytes = 0;  ///< Of one entry, unpacked.
};

inline bool is_zip(std::string_view bytes) { return bytes.starts_with("PK\x03\x04"); }

void unzip_file(const std::filesystem::path& file, const ZipEntries& entries);
void unzip_bytes(std::string_view bytes, const ZipEntries& entries);

}  // namespace firn::formats
