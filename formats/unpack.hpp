#pragma once

// Internal: files that may be packed with gzip, xz or zstd. Bad input throws std::invalid_argument.

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace firn {
class Descriptor;
}

namespace firn::formats {

/// Hands the content of a file or a pipe to `take`, block by block, until that returns false.
void read_unpacked(const std::filesystem::path& path,
                   const std::function<bool(std::string_view block)>& take);

/// For readers that seek. A packed file is unpacked into a temporary one, which lasts as long as any copy of
/// this.
class SeekableFile {
 public:
  explicit SeekableFile(const std::filesystem::path& path, bool may_be_packed = true);

  /// Where to read it.
  const std::filesystem::path& path() const { return path_; }
  /// As the user gave it.
  const std::string& name() const { return name_; }

 private:
  std::filesystem::path path_;
  std::string name_;
  std::shared_ptr<Descriptor> unpacked_;
};

}  // namespace firn::formats
