#include "server/access/access.hpp"

#include "common/error.hpp"
#include "formats/number.hpp"
#include "server/sweep/names.hpp"
#include "storage/tokens.hpp"

namespace firn::server {

using storage::Database;

void Caller::require_control_of(const storage::Study& study) const {
  if (role == "admin" || name == study.owner) return;
  throw Denied("the study '" + study.name + "' belongs to " + study.owner + "; ask its owner or an admin");
}

Caller authorize(storage::Store& store, const std::string& token, Role needed) {
  if (token.empty())
    throw Unauthenticated("this server needs a token; use 'firn login', --token-file or FIRN_TOKEN");
  const auto owner = store.read([&](Database& db) { return find_token(db, token); });
  if (!owner)
    throw Unauthenticated("the token is unknown or revoked; ask an admin for one ('firn token create')");
  const std::string wanted = needed == Role::user ? "user" : needed == Role::worker ? "worker" : "admin";
  if (owner->role != wanted && !(needed == Role::user && owner->role == "admin")) {
    throw Denied("this needs a token with the role " + wanted + ", and yours has the role " + owner->role);
  }
  return {owner->name, owner->role};
}

std::string issue_token(storage::Store& store, const std::string& name, const std::string& role) {
  sweep::check_name("a token", name);
  if (role != "user" && role != "worker" && role != "admin") {
    throw std::invalid_argument("a token's role is user, worker or admin, not '" + role + "'");
  }
  return store.write([&](Database& db) {
    for (const storage::TokenOwner& owner : list_tokens(db)) {
      if (owner.name != name || !owner.revoked_at.empty()) continue;
      throw std::invalid_argument("'" + name + "' has a token already; revoke it first to make a new one");
    }
    return create_token(db, name, role);
  });
}

void ensure_token_files(storage::Store& store) {
  for (const std::string role : {"admin", "worker"}) {
    const std::filesystem::path file = store.directory() / (role + ".token");
    const std::string present = std::filesystem::exists(file) ? read_trimmed(file) : "";
    if (store.read([&](Database& db) { return find_token(db, present); })) continue;
    // Earlier tokens of this name stay valid, so that workers outlive a restore from a backup.
    write_private_file(file, store.write([&](Database& db) { return create_token(db, role, role); }) + "\n");
  }
}

std::string bearer_in(const std::string& header) {
  constexpr std::string_view scheme = "bearer ";
  return formats::lower(header).starts_with(scheme) ? std::string(formats::trim(header.substr(scheme.size())))
                                                    : "";
}

}  // namespace firn::server
