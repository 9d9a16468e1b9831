#pragma once

#include <map>
#include <set>
#include <string>

#include "storage/database.hpp"

namespace firn::storage {

/// Keeps the statements on one connection from writing, and from reading anything but the documented views.
class QueryGuard {
 public:
  /// From here on, SQLite refuses to compile most forbidden statements.
  explicit QueryGuard(Database& database);
  QueryGuard(const QueryGuard&) = delete;
  QueryGuard& operator=(const QueryGuard&) = delete;
  ~QueryGuard();

  /// Ask before running a statement. SQLite does not tell its authorizer of the columns that NATURAL and
  /// USING joins compare, so this goes by what the compiled program opens and reads.
  bool allows(sqlite3_stmt* statement);

 private:
  Database& database_;
  std::set<std::string> stored_tables_{"sqlite_master", "sqlite_schema"};
  /// The tables and indexes behind the views, by their root pages, each with the places of its secret
  /// columns.
  std::map<std::int64_t, std::set<std::int64_t>> secrets_;
};

}  // namespace firn::storage
