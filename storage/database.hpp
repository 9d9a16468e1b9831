#pragma once

#include <concepts>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <unordered_map>

#include "common/value.hpp"

struct sqlite3;
struct sqlite3_stmt;

namespace firn::storage {

/// Marks bytes that are bound as a BLOB.
struct Blob {
  std::string_view bytes;
};

/// The rows of a running statement, which is reset when this object ends.
class Rows {
 public:
  explicit Rows(sqlite3_stmt* statement) : statement_(statement) {}
  Rows(const Rows&) = delete;
  Rows(Rows&& other) noexcept;
  ~Rows();

  bool next();
  int columns() const;
  std::string name(int column) const;
  std::int64_t integer(int column) const;
  double number(int column) const;
  /// Also reads a BLOB.
  std::string text(int column) const;
  Value value(int column) const;

  void bind(int index, std::integral auto value) { bind_integer(index, static_cast<std::int64_t>(value)); }
  void bind(int index, double value);
  void bind(int index, std::string_view value);
  void bind(int index, const std::string& value) { bind(index, std::string_view(value)); }
  void bind(int index, const char* value) { bind(index, std::string_view(value)); }
  void bind(int index, Blob value);
  void bind(int index, const Value& value);

 private:
  void bind_integer(int index, std::int64_t value);

  sqlite3_stmt* statement_;
};

/// The numbers of each point of a stored curve, and of each event, in order. They may grow at their ends.
struct ListOrders {
  std::vector<std::string> curve, events;
};

/// One SQLite connection, for one thread at a time. A full disk throws Exhausted; any other failure,
/// std::runtime_error. Statements are prepared once, so one text must not run twice at a time.
class Database {
 public:
  enum class Access { read, write };
  /// Who else may open the file. SQLite shares it with other processes through mapped memory, which no
  /// network file system keeps coherent. All of a process's connections to a file must agree.
  enum class Sharing { any_process, this_process };

  Database(const std::filesystem::path& path, Access access, Sharing sharing = Sharing::any_process);
  Database(const Database&) = delete;
  Database& operator=(const Database&) = delete;
  ~Database();

  template <class... Arguments>
  Rows query(std::string_view sql, const Arguments&... arguments) {
    Rows rows(prepared(sql));
    [[maybe_unused]] int index = 0;
    (rows.bind(++index, arguments), ...);
    return rows;
  }

  /// Returns the number of rows changed.
  template <class... Arguments>
  std::int64_t run(std::string_view sql, const Arguments&... arguments) {
    for (Rows rows = query(sql, arguments...); rows.next();) {
    }
    return changes();
  }

  /// The first column of the first row; zero if there is none.
  template <class... Arguments>
  std::int64_t integer(std::string_view sql, const Arguments&... arguments) {
    Rows rows = query(sql, arguments...);
    return rows.next() ? rows.integer(0) : 0;
  }

  /// Runs several statements, with no parameters.
  void script(const std::string& sql);
  /// Within Store::read, lets go of the snapshot during `wait` and then takes a new one. The write-ahead log
  /// cannot be emptied while anyone holds a snapshot, so nobody may hold one and wait for a client. No Rows
  /// may be open.
  void pause(const std::function<void()>& wait);
  /// How often it has paused, so that a reader can tell when to look again.
  std::int64_t pauses() const { return pauses_; }

  std::int64_t last_row() const;
  bool in_transaction() const;
  sqlite3* handle() const { return connection_; }

  /// Of the store that opened it.
  ListOrders list_orders;

 private:
  struct Hash : std::hash<std::string_view> {
    using is_transparent = void;
  };

  sqlite3_stmt* prepared(std::string_view sql);
  std::int64_t changes() const;

  sqlite3* connection_ = nullptr;
  std::int64_t pauses_ = 0;
  std::unordered_map<std::string, sqlite3_stmt*, Hash, std::equal_to<>> statements_;
};

/// `send`, with the database paused during each call.
template <class Send>
auto pausing(Database& database, Send send) {
  return [&database, send](const auto& page) { database.pause([&] { send(page); }); };
}

}  // namespace firn::storage
