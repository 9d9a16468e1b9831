#include "storage/tokens.hpp"

#include "common/bytes.hpp"

namespace firn::storage {

std::string create_token(Database& database, const std::string& name, const std::string& role) {
  std::string token = "firn_" + random_hex(24);
  database.run("INSERT INTO token VALUES (?, ?, ?, strftime('%Y-%m-%dT%H:%M:%SZ'), NULL)", digest(token),
               name, role);
  return token;
}

bool revoke_token(Database& database, const std::string& name) {
  return database.run(
             "UPDATE token SET revoked_at = strftime('%Y-%m-%dT%H:%M:%SZ') WHERE name = ? AND revoked_at IS "
             "NULL",
             name) > 0;
}

std::optional<TokenOwner> find_token(Database& database, const std::string& token) {
  Rows row =
      database.query("SELECT name, role FROM token WHERE digest = ? AND revoked_at IS NULL", digest(token));
  return row.next() ? std::optional(TokenOwner{row.text(0), row.text(1)}) : std::nullopt;
}

std::vector<TokenOwner> list_tokens(Database& database) {
  std::vector<TokenOwner> owners;
  for (Rows rows =
           database.query("SELECT name, role, created_at, revoked_at FROM token ORDER BY name, created_at");
       rows.next();) {
    owners.push_back({rows.text(0), rows.text(1), rows.text(2), rows.text(3)});
  }
  return owners;
}

}  // namespace firn::storage
