#pragma once

#include <optional>
#include <string>
#include <vector>

#include "storage/database.hpp"

// Access tokens. Only their SHA-256 digests are stored; a token has 192 random bits, so it needs no salt.
namespace firn::storage {

struct TokenOwner {
  std::string name, role, created_at, revoked_at;
};

/// Returns the new token.
std::string create_token(Database& database, const std::string& name, const std::string& role);
/// Returns whether the name had a token.
bool revoke_token(Database& database, const std::string& name);
/// Nothing for an unknown or revoked token.
std::optional<TokenOwner> find_token(Database& database, const std::string& token);
std::vector<TokenOwner> list_tokens(Database& database);

}  // namespace firn::storage
