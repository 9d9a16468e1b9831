#include "storage/query_guard.hpp"

#include <sqlite3.h>

#include <algorithm>
#include <cctype>

namespace firn::storage {
namespace {

using Names = std::set<std::string_view>;

const Names tables_behind_views = {"study", "point", "computation", "member", "tally", "artifact"};
// These give power over a run.
const Names secret_columns = {"lease", "worker_id"};

// SQLite tells which view a read comes through, but a WITH clause can pose as any view. So the tables
// are what is allowed.
bool may_read(std::string_view table, std::string_view column, const char* schema, const char* through) {
  static const Names views = {"runs", "studies", "curves", "events", "json_each", "json_tree"};
  if (views.contains(table)) return true;
  if (tables_behind_views.contains(table))
    return column.empty() || (through != nullptr && !secret_columns.contains(column));
  // A WITH clause's own rows have no schema.
  return schema == nullptr && column.empty();
}

int authorize(void* stored_tables, int action, const char* first, const char* second, const char* schema,
              const char* through) {
  bool allowed = action == SQLITE_SELECT || action == SQLITE_RECURSIVE;
  if (action == SQLITE_FUNCTION) {
    const std::string_view name = second;
    allowed = name != "load_extension" && name != "fts3_tokenizer";
  }
  if (action == SQLITE_READ) {
    std::string table = first;
    for (char& letter : table) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
    // count(*) names no schema even for a stored table.
    const bool stored = static_cast<const std::set<std::string>*>(stored_tables)->contains(table);
    allowed = may_read(table, second, stored ? "main" : schema, through);
  }
  return allowed ? SQLITE_OK : SQLITE_DENY;
}

// Any opcode of a later SQLite that opens something counts too, until it is known to be harmless.
bool opens_stored_tree(std::string_view opcode) {
  static const Names temporary = {"OpenAutoindex", "OpenDup", "OpenEphemeral", "OpenPseudo"};
  return (opcode.starts_with("Open") || opcode.starts_with("Reopen")) && !temporary.contains(opcode);
}

}  // namespace

QueryGuard::QueryGuard(Database& database) : database_(database) {
  for (Rows rows = database.query(R"sql(
         SELECT s.tbl_name, s.rootpage, c.name, c.cid FROM sqlite_schema s, pragma_table_info(s.name) c
           WHERE s.type = 'table'
         UNION ALL SELECT s.tbl_name, s.rootpage, c.name, c.seqno FROM sqlite_schema s, pragma_index_xinfo(s.name) c
           WHERE s.type = 'index')sql");
       rows.next();) {
    stored_tables_.insert(rows.text(0));
    if (!tables_behind_views.contains(rows.text(0))) continue;
    std::set<std::int64_t>& secrets = secrets_[rows.integer(1)];
    if (secret_columns.contains(rows.text(2))) secrets.insert(rows.integer(3));
  }
  // Other virtual tables, such as dbstat, read the file by themselves.
  const char* kept[] = {"json_each", "json_tree", nullptr};
  sqlite3_drop_modules(database.handle(), kept);
  // The first use of a table-valued function declares it, which the authorizer would take for a write.
  database.run("SELECT 1 FROM json_each('[]'), json_tree('[]')");
  sqlite3_limit(database.handle(), SQLITE_LIMIT_ATTACHED, 0);
  sqlite3_set_authorizer(database.handle(), authorize, &stored_tables_);
}

QueryGuard::~QueryGuard() { sqlite3_set_authorizer(database_.handle(), nullptr, nullptr); }

bool QueryGuard::allows(sqlite3_stmt* statement) {
  if (sqlite3_stmt_isexplain(statement) != 0) return true;  // it lists a program, and runs none
  std::string sql = sqlite3_sql(statement);
  sql.erase(0, sql.find_first_not_of("; \t\r\n"));
  // An instruction is: its address, its opcode, a cursor, a root page or a column, and a database.
  using Field = std::pair<std::int64_t, std::int64_t>;  // a cursor and a column
  std::set<Field> secret, read;
  try {
    for (Rows program = database_.query("EXPLAIN " + sql); program.next();) {
      const std::string opcode = program.text(1);
      if (opcode == "Column") read.emplace(program.integer(2), program.integer(3));
      if (!opens_stored_tree(opcode)) continue;
      const auto tree = secrets_.find(program.integer(3));
      if (tree == secrets_.end() || program.integer(4) != 0) return false;
      for (const std::int64_t column : tree->second) secret.emplace(program.integer(2), column);
    }
  } catch (const std::runtime_error&) {
    return false;
  }
  return std::ranges::none_of(secret, [&](const Field& field) { return read.contains(field); });
}

}  // namespace firn::storage
