#pragma once

#include <filesystem>
#include <stdexcept>

#include "common/posix.hpp"
#include "storage/place.hpp"

namespace firn::storage {

/// Another server on this host has the store.
struct StoreInUse : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Makes this process the only server of a store, for the object's lifetime.
///
/// The lock on server.lock ends with the process, but some file systems show it to no other host. So the
/// owner also names itself in server.owner, and another takes its place only with proof that it has gone.
class Ownership {
 public:
  /// Throws StoreInUse, or std::runtime_error if the owner is out of this host's reach. Both say who it is.
  Ownership(const std::filesystem::path& directory, Reach reach);
  Ownership(const Ownership&) = delete;
  Ownership& operator=(const Ownership&) = delete;
  ~Ownership();

 private:
  FileLock lock_;
  std::filesystem::path file_;
};

}  // namespace firn::storage
