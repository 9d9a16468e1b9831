#pragma once

#include <string>

#include "storage/store.hpp"
#include "storage/studies.hpp"

namespace firn::server {

enum class Role { user, worker, admin };

struct Caller {
  std::string name;
  std::string role;

  /// Throws Denied unless the caller owns the study or is an admin.
  void require_control_of(const storage::Study& study) const;
};

/// Who holds this token. An admin may do what a user may; only a worker may work, and it may do nothing
/// else. Throws Unauthenticated or Denied.
Caller authorize(storage::Store& store, const std::string& token, Role needed);

/// Returns the token. Throws std::invalid_argument for a bad name or role, or a name that has a token.
std::string issue_token(storage::Store& store, const std::string& name, const std::string& role);

/// Writes admin.token and worker.token into the store, unless they are there and valid.
void ensure_token_files(storage::Store& store);

/// The secret of an Authorization header, whose scheme may be in any letter case; empty for another scheme.
std::string bearer_in(const std::string& header);

}  // namespace firn::server
