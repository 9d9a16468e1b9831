#include "storage/store.hpp"

#include <sqlite3.h>

#include <algorithm>

namespace firn::storage {
namespace {

std::filesystem::path prepared_directory(const std::filesystem::path& directory) {
  std::error_code error;
  std::filesystem::create_directories(directory, error);
  if (error) {
    throw std::invalid_argument("cannot make the store " + directory.string() + " (" + error.message() +
                                "); choose another directory with --store");
  }
  return std::filesystem::absolute(directory);
}

constexpr const char* scratch_name = "firn.db-scratch";

}  // namespace

Store::Store(const std::filesystem::path& directory, const ViewColumns& columns)
    : directory_(prepared_directory(directory)),
      list_orders_(columns.lists),
      reach_(reach_of(directory_)),
      ownership_(directory_, reach_),
      writer_(open(Database::Access::write)) {
  // Closing must not touch a store that is then refused.
  sqlite3_db_config(writer_->handle(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
  check_format(*writer_);
  sqlite3_db_config(writer_->handle(), SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, nullptr);
  // The log's files outlive the server, so that the store can be opened and read on a full disk.
  int keep = 1;
  sqlite3_file_control(writer_->handle(), "main", SQLITE_FCNTL_PERSIST_WAL, &keep);
  writer_->script(
      "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA cache_size = -65536;"
      "PRAGMA journal_size_limit = 67108864; PRAGMA temp_store = MEMORY");
  migrate(*writer_);
  create_views(*writer_, columns);
  std::error_code ignored;
  remove_all(directory_ / scratch_name, ignored);
}

std::unique_ptr<Database> Store::open(Database::Access access) const {
  using Sharing = Database::Sharing;
  auto database = std::make_unique<Database>(
      database_file(), access, reach_ == Reach::one_host ? Sharing::any_process : Sharing::this_process);
  database->list_orders = list_orders_;
  return database;
}

TemporaryDirectory Store::scratch() const {
  create_directory(directory_ / scratch_name);
  return TemporaryDirectory(directory_ / scratch_name);
}

// Whoever finds no commit under way commits what waits, so a slow disk makes batches larger.
void Store::commit(const Work& work) {
  Pending mine{work};
  std::unique_lock lock(mutex_);
  pending_.push_back(&mine);
  mine.leads = !std::exchange(committing_, true);
  mine.turn.wait(lock, [&] { return mine.done || mine.leads; });
  if (!mine.done) {
    std::vector<Pending*> batch = std::exchange(pending_, {});
    lock.unlock();
    const std::size_t taken = commit_together(batch);
    lock.lock();
    pending_.insert(pending_.begin(), batch.begin() + static_cast<std::ptrdiff_t>(taken), batch.end());
    batch.resize(taken);
    committing_ = !pending_.empty();
    if (committing_) {
      pending_.front()->leads = true;
      pending_.front()->turn.notify_one();
    }
    for (std::size_t i = 1; i < batch.size(); ++i) batch[i - 1]->next = batch[i];
  }
  // Each wakes the next, starting with the leader, which is the first. Hundreds that woke at once would keep
  // every other call from a core.
  if (mine.next != nullptr) {
    mine.next->done = true;
    mine.next->turn.notify_one();
  }
  lock.unlock();
  if (mine.error) std::rethrow_exception(mine.error);
}

std::size_t Store::commit_together(const std::vector<Pending*>& batch) {
  Database& database = *writer_;
  // A longer batch would save little of the disk's time, and end in a rush of calls that delays every other.
  // A commit that checkpoints is slow, so the quicker of two counts.
  const Clock::time_point end = Clock::now() + std::max<Clock::duration>(std::chrono::milliseconds(5),
                                                                         4 * std::ranges::min(commit_times_));
  std::size_t taken = 0;
  try {
    database.run("BEGIN IMMEDIATE");
    while (taken == 0 || (taken < batch.size() && Clock::now() < end)) {
      Pending* pending = batch[taken++];
      database.run("SAVEPOINT change");
      try {
        pending->work(database);
      } catch (...) {
        if (!database.in_transaction()) throw;  // SQLite rolled the whole batch back
        pending->error = std::current_exception();
        database.run("ROLLBACK TO change");
      }
      database.run("RELEASE change");
    }
    const Clock::time_point begun = Clock::now();
    database.run("COMMIT");
    commit_times_ = {commit_times_[1], Clock::now() - begun};
  } catch (...) {
    taken = batch.size();
    for (Pending* pending : batch) pending->error = std::current_exception();
    sqlite3_exec(database.handle(), "ROLLBACK", nullptr, nullptr, nullptr);
  }
  return taken;
}

void Store::snapshot(const Work& work) {
  constexpr std::size_t idle_readers = 32;
  std::unique_ptr<Database> reader;
  if (const std::lock_guard lock(readers_mutex_); !readers_.empty()) {
    reader = std::move(readers_.back());
    readers_.pop_back();
  }
  if (!reader) reader = connect();
  reader->run("BEGIN");
  work(*reader);
  reader->run("COMMIT");
  const std::lock_guard lock(readers_mutex_);
  if (readers_.size() < idle_readers) readers_.push_back(std::move(reader));
}

void Store::backup(const std::filesystem::path& file) const {
  const std::unique_ptr<Database> database = connect();
  database->script("PRAGMA query_only = OFF");  // which forbids writing to the copy too
  database->run("VACUUM INTO ?", file.string());
}

}  // namespace firn::storage
