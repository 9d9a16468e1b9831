#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

// What the file system under a store can be trusted with.
namespace firn::storage {

/// Who can open a directory's files, and who sees a lock on them.
enum class Reach {
  one_host,
  /// Several hosts, which see each other's locks.
  shared_locks,
  /// Several hosts, of which each may see only its own locks.
  private_locks
};

Reach reach_of(const std::filesystem::path& directory);
/// `type` is that of statfs(2), and `options` are the mount's, with commas between them.
Reach reach_of(std::uint32_t type, const std::string& options);

/// A warning if the system may empty this directory, and otherwise nothing.
std::string warning_if_temporary(const std::filesystem::path& directory);

}  // namespace firn::storage
