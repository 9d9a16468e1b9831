#include "storage/database.hpp"

#include <sqlite3.h>

#include <cerrno>
#include <utility>

#include "common/error.hpp"

namespace firn::storage {
namespace {

[[noreturn]] void fail(sqlite3* connection) {
  const int code = sqlite3_errcode(connection);
  const std::string cause = sqlite3_errmsg(connection);
  const int system = sqlite3_system_errno(connection);
  const bool no_room = system == ENOSPC || system == EDQUOT || system == EFBIG;
  // After a failed commit SQLite no longer says which system error made a write fail.
  const int detail = sqlite3_extended_errcode(connection);
  if (code == SQLITE_FULL || detail == SQLITE_IOERR_WRITE || detail == SQLITE_IOERR_SHMSIZE ||
      ((code == SQLITE_IOERR || code == SQLITE_CANTOPEN) && no_room)) {
    throw Exhausted("cannot write to the store: its disk or quota is full (" + cause +
                    "). Free some space and try again; everything stored so far is safe");
  }
  if (code == SQLITE_CORRUPT || code == SQLITE_NOTADB) {
    throw std::runtime_error("the store's firn.db is damaged (" + cause + "); replace it with a backup");
  }
  if (code == SQLITE_BUSY) {
    throw std::runtime_error("another program, such as sqlite3, holds the store's firn.db (" + cause +
                             "); close it");
  }
  throw std::runtime_error("the store failed: " + cause);
}

void check(sqlite3_stmt* statement, int code) {
  if (code != SQLITE_OK) fail(sqlite3_db_handle(statement));
}

}  // namespace

Rows::Rows(Rows&& other) noexcept : statement_(std::exchange(other.statement_, nullptr)) {}

Rows::~Rows() {
  if (statement_ == nullptr) return;
  sqlite3_reset(statement_);
  sqlite3_clear_bindings(statement_);
}

bool Rows::next() {
  const int code = sqlite3_step(statement_);
  if (code != SQLITE_ROW && code != SQLITE_DONE) fail(sqlite3_db_handle(statement_));
  return code == SQLITE_ROW;
}

int Rows::columns() const { return sqlite3_column_count(statement_); }
std::string Rows::name(int column) const { return sqlite3_column_name(statement_, column); }
std::int64_t Rows::integer(int column) const { return sqlite3_column_int64(statement_, column); }
double Rows::number(int column) const { return sqlite3_column_double(statement_, column); }

std::string Rows::text(int column) const {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_, column));
  return bytes == nullptr ? std::string() : std::string(bytes, sqlite3_column_bytes(statement_, column));
}

Value Rows::value(int column) const {
  const int type = sqlite3_column_type(statement_, column);
  if (type == SQLITE_NULL) return {};
  if (type == SQLITE_INTEGER || type == SQLITE_FLOAT) return number(column);
  return text(column);
}

void Rows::bind_integer(int index, std::int64_t value) {
  check(statement_, sqlite3_bind_int64(statement_, index, value));
}
void Rows::bind(int index, double value) { check(statement_, sqlite3_bind_double(statement_, index, value)); }

// SQLite binds a null pointer as NULL, which an empty view may hold.
void Rows::bind(int index, std::string_view value) {
  check(statement_, sqlite3_bind_text64(statement_, index, value.empty() ? "" : value.data(), value.size(),
                                        SQLITE_TRANSIENT, SQLITE_UTF8));
}

void Rows::bind(int index, Blob value) {
  check(statement_, sqlite3_bind_blob64(statement_, index, value.bytes.empty() ? "" : value.bytes.data(),
                                        value.bytes.size(), SQLITE_TRANSIENT));
}

void Rows::bind(int index, const Value& value) {
  if (const auto* number = std::get_if<double>(&value)) bind(index, *number);
  if (const auto* text = std::get_if<std::string>(&value)) bind(index, *text);
  if (const auto* flag = std::get_if<bool>(&value)) bind(index, *flag);
}

Database::Database(const std::filesystem::path& path, Access access, Sharing sharing) {
  // SQLite would count its memory under one lock for all connections.
  [[maybe_unused]] static const int configured = sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
  // The VFS unix-excl locks the file once and keeps the log's index in the heap. A connection that is opened
  // read-only would weaken that lock, so there a reader is held back by query_only.
  const bool exclusive = sharing == Sharing::this_process;
  const int flags = access == Access::write ? SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE
                    : exclusive             ? SQLITE_OPEN_READWRITE
                                            : SQLITE_OPEN_READONLY;
  if (sqlite3_open_v2(path.c_str(), &connection_, flags | SQLITE_OPEN_NOMUTEX,
                      exclusive ? "unix-excl" : nullptr) != SQLITE_OK) {
    const std::string cause = sqlite3_errmsg(connection_);
    sqlite3_close(connection_);
    throw std::runtime_error("cannot open " + path.string() + ": " + cause);
  }
  sqlite3_busy_timeout(connection_, 10'000);
  if (exclusive && access == Access::read) script("PRAGMA query_only = ON");
}

Database::~Database() {
  for (const auto& [sql, statement] : statements_) sqlite3_finalize(statement);
  sqlite3_close(connection_);
}

sqlite3_stmt* Database::prepared(std::string_view sql) {
  if (const auto found = statements_.find(sql); found != statements_.end()) return found->second;
  sqlite3_stmt* statement = nullptr;
  if (sqlite3_prepare_v2(connection_, sql.data(), static_cast<int>(sql.size()), &statement, nullptr) !=
      SQLITE_OK) {
    fail(connection_);
  }
  return statements_[std::string(sql)] = statement;
}

void Database::script(const std::string& sql) {
  if (sqlite3_exec(connection_, sql.c_str(), nullptr, nullptr, nullptr) != SQLITE_OK) fail(connection_);
}

void Database::pause(const std::function<void()>& wait) {
  run("COMMIT");
  ++pauses_;
  wait();
  run("BEGIN");
}

std::int64_t Database::changes() const { return sqlite3_changes64(connection_); }
std::int64_t Database::last_row() const { return sqlite3_last_insert_rowid(connection_); }
bool Database::in_transaction() const { return sqlite3_get_autocommit(connection_) == 0; }

}  // namespace firn::storage
