#include "storage/user_query.hpp"

#include <fmt/core.h>
#include <sqlite3.h>

#include <memory>
#include <stdexcept>

#include "common/spelling.hpp"
#include "storage/aggregates.hpp"
#include "storage/query_guard.hpp"

namespace firn::storage {
namespace {

using Clock = std::chrono::steady_clock;
using Statement = std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)>;

constexpr const char* what_a_query_is =
    "a query is one SELECT, read-only, on the views runs, studies, curves and events";

[[noreturn]] void refuse(sqlite3* connection, const QueryLimits& limits,
                         const std::vector<std::string>& columns) {
  const int code = sqlite3_errcode(connection);
  const std::string cause = sqlite3_errmsg(connection);
  if (code == SQLITE_INTERRUPT) {
    throw std::invalid_argument(fmt::format("the query passed its time limit of {} s; narrow it with WHERE",
                                            std::chrono::duration<double>(limits.time).count()));
  }
  std::string mend = what_a_query_is;
  if (const std::string_view prefix = "no such column: "; cause.starts_with(prefix)) {
    const std::string near = nearest_name(cause.substr(prefix.size()), columns);
    mend = near.empty() ? "text goes in 'single quotes', and 'firn describe' lists the columns"
                        : "did you mean " + near + "?";
  }
  throw std::invalid_argument(cause + "; " + mend);
}

Value read_cell(sqlite3_stmt* statement, const Rows& row, int column) {
  if (sqlite3_column_type(statement, column) == SQLITE_BLOB) {
    throw std::invalid_argument("the column " + row.name(column) + " holds raw bytes; wrap it in hex()");
  }
  Value value = row.value(column);
  // Valid UTF-8, whatever the query cast to text.
  if (std::holds_alternative<std::string>(value)) value = record_from_json(to_json(Record{{"", value}}))[""];
  return value;
}

}  // namespace

QueryResult run_user_query(const Store& store, const std::string& sql, const QueryLimits& limits) {
  Clock::time_point deadline = Clock::now() + limits.time;
  const std::unique_ptr<Database> own = store.connect();
  Database& database = *own;
  sqlite3* connection = database.handle();
  std::vector<std::string> run_columns;
  for (Rows rows = database.query("SELECT name FROM pragma_table_info('runs')"); rows.next();) {
    run_columns.push_back(rows.text(0));
  }
  add_statistical_aggregates(database);
  // Otherwise a misspelt "column" would silently become text.
  sqlite3_db_config(connection, SQLITE_DBCONFIG_DQS_DML, 0, nullptr);
  sqlite3_limit(connection, SQLITE_LIMIT_LENGTH, 2 << 20);
  sqlite3_limit(connection, SQLITE_LIMIT_LIKE_PATTERN_LENGTH, 200);
  QueryGuard guard(database);
  sqlite3_progress_handler(
      connection, 1000,
      [](void* end) { return Clock::now() > *static_cast<Clock::time_point*>(end) ? 1 : 0; }, &deadline);

  const char* rest = sql.c_str();
  const auto prepare = [&] {
    sqlite3_stmt* statement = nullptr;
    while (statement == nullptr && *rest != '\0') {
      if (sqlite3_prepare_v2(connection, rest, -1, &statement, &rest) != SQLITE_OK)
        refuse(connection, limits, run_columns);
    }
    return Statement(statement, sqlite3_finalize);
  };
  const Statement statement = prepare();
  if (!statement || prepare() || sqlite3_stmt_readonly(statement.get()) == 0) {
    throw std::invalid_argument(
        "a query is one SELECT, read-only, such as: SELECT avg(peak_stress) FROM runs");
  }
  if (!guard.allows(statement.get()))
    throw std::invalid_argument(std::string("the query reads what is not for users; ") + what_a_query_is);

  QueryResult result;
  const Rows row(statement.get());
  for (int i = 0; i < row.columns(); ++i) result.columns.push_back(row.name(i));
  std::int64_t bytes = 0;
  for (int code = 0; (code = sqlite3_step(statement.get())) != SQLITE_DONE;) {
    if (code != SQLITE_ROW) refuse(connection, limits, run_columns);
    std::vector<Value>& cells = result.rows.emplace_back();
    for (int i = 0; i < row.columns(); ++i) {
      const auto* text = std::get_if<std::string>(&cells.emplace_back(read_cell(statement.get(), row, i)));
      bytes += 16 + (text == nullptr ? 0 : std::ssize(*text));
    }
    if (std::ssize(result.rows) > limits.rows || bytes > limits.bytes) {
      throw std::invalid_argument(
          fmt::format("the result passes the limit of {} rows or {} MiB; add LIMIT, WHERE or GROUP BY, or "
                      "use 'firn results'",
                      limits.rows, limits.bytes >> 20));
    }
  }
  return result;
}

}  // namespace firn::storage
