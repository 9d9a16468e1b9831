#pragma once

// Puts files on disk. Every writer in this library goes through OutputFile.

#include <filesystem>
#include <string>
#include <string_view>

#include "common/posix.hpp"

namespace firn::formats {

/// Replaces the file at a path, or the one that it links to, in one step. Until then the new content has no
/// name where the file system allows that, so neither a failure nor a kill leaves anything behind. A device
/// or pipe, such as /dev/stdout, is written straight. Throws std::invalid_argument for a bad path (no such
/// directory, no permission) and std::runtime_error for a failed write (a full disk). Both name the path.
class OutputFile {
 public:
  enum class Readers { usual, owner };

  explicit OutputFile(std::filesystem::path path, Readers readers = Readers::usual);
  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;
  ~OutputFile();

  void write(std::string_view bytes);
  /// Puts all that was written on the disk, and returns where it can be read meanwhile.
  std::filesystem::path secure();
  void commit();

 private:
  void begin_replacement(const std::filesystem::path& target, Readers readers);
  void write_through(std::string_view bytes) const;
  void require(bool succeeded) const;

  std::filesystem::path path_;
  std::filesystem::path target_;     // none if it is written straight
  std::filesystem::path temporary_;  // if it has a name
  Descriptor file_;
  std::string buffer_;
};

void write_file(const std::filesystem::path& path, std::string_view bytes);

/// One path component of at most 100 ASCII characters that is neither hidden nor taken for an option.
/// Short text of letters, digits, '_', '-' and '.' stays as it is; other text gets '+' and a 64-bit hash,
/// so that different texts get different names.
std::string safe_file_name(std::string_view text);

}  // namespace firn::formats
