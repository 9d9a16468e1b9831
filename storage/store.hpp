#pragma once

#include <array>
#include <chrono>
#include <condition_variable>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <vector>

#include "common/posix.hpp"
#include "storage/database.hpp"
#include "storage/ownership.hpp"
#include "storage/schema.hpp"

namespace firn::storage {

/// A store directory and its database. Thread-safe. One connection does all the writing and checkpointing;
/// readers see a snapshot and never wait for it.
class Store {
 public:
  /// Creates or migrates the store, and locks it against other servers. On a network file system no other
  /// process can open the database meanwhile.
  Store(const std::filesystem::path& directory, const ViewColumns& columns);

  /// Runs `change(database)` atomically, perhaps on another thread, and returns its result once that is on
  /// disk. If it throws, it has changed nothing. Changes that arrive together share one commit.
  template <class Change>
  auto write(Change change) {
    return with_result(change, &Store::commit);
  }

  /// Runs `look(database)` on one snapshot.
  template <class Look>
  auto read(Look look) {
    return with_result(look, &Store::snapshot);
  }

  /// Writes a consistent, compact copy of the database to a new file.
  void backup(const std::filesystem::path& file) const;

  /// A connection of the caller's own, for reading.
  std::unique_ptr<Database> connect() const { return open(Database::Access::read); }
  /// For large temporary files. What a crash leaves there goes when the store is next opened.
  TemporaryDirectory scratch() const;

  const std::filesystem::path& directory() const { return directory_; }
  std::filesystem::path database_file() const { return directory_ / "firn.db"; }

 private:
  using Clock = std::chrono::steady_clock;
  using Work = std::function<void(Database&)>;
  struct Pending {
    const Work& work;
    std::exception_ptr error;
    bool done = false;
    bool leads = false;
    // Its own, so that a commit wakes only the threads that it concerns.
    std::condition_variable turn;
    Pending* next = nullptr;  // in its batch
  };

  template <class Function>
  auto with_result(Function& function, void (Store::*run)(const Work&)) {
    using Result = std::invoke_result_t<Function&, Database&>;
    if constexpr (std::is_void_v<Result>) {
      (this->*run)(std::ref(function));
    } else {
      std::optional<Result> result;
      (this->*run)([&](Database& database) { result.emplace(function(database)); });
      return Result(std::move(*result));
    }
  }

  std::unique_ptr<Database> open(Database::Access access) const;
  void commit(const Work& work);
  /// Returns how many of them it has dealt with, from the first on.
  std::size_t commit_together(const std::vector<Pending*>& batch);
  void snapshot(const Work& work);

  std::filesystem::path directory_;
  ListOrders list_orders_;
  Reach reach_;
  Ownership ownership_;
  std::unique_ptr<Database> writer_;
  std::array<Clock::duration, 2> commit_times_{};  // the latest

  std::mutex mutex_;

  std::vector<Pending*> pending_;
  bool committing_ = false;

  std::mutex readers_mutex_;
  std::vector<std::unique_ptr<Database>> readers_;  // closed before the writer, which checkpoints last
};

}  // namespace firn::storage
