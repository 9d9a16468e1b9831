#include "storage/store.hpp"

#include <sqlite3.h>
#include <sys/vfs.h>

#include <map>

namespace firn::storage {
namespace {

std::filesystem::path prepared_directory(const std::filesystem::path& directory) {
  std::error_code error;
  std::filesystem::create_directories(directory, error);
  if (error) {
    throw std::invalid_argument("cannot make the store " + directory.string() + " (" + error.message() +
                                "); choose another directory with --store");
  }
  struct statfs system = {};
  if (statfs(directory.c_str(), &system) == 0) {
    refuse_network_file_system(directory, static_cast<std::uint32_t>(system.f_type));
  }
  return std::filesystem::absolute(directory);
}

}  // namespace

void refuse_network_file_system(const std::filesystem::path& directory, std::uint32_t type) {
  static const std::map<std::uint32_t, std::string> networked = {
      {0x6969, "NFS"},       {0x517B, "SMB"},        {0xFF534D42, "CIFS"},
      {0xFE534D42, "SMB"},   {0x5346414F, "AFS"},    {0x6B414653, "AFS"},
      {0x00C36400, "Ceph"},  {0x0BD00BD0, "Lustre"}, {0x47504653, "GPFS"},
      {0x01021997, "9P"},    {0x19830326, "BeeGFS"}, {0xAAD7AAEA, "PanFS"},
      {0x7461636F, "OCFS2"}, {0x01161970, "GFS2"},   {0x65735546, "FUSE (such as sshfs)"}};
  if (const auto found = networked.find(type); found != networked.end()) {
    throw std::invalid_argument(
        "the store " + directory.string() + " is on a " + found->second +
        " file system, where a database can be corrupted; put it on a local disk, such as "
        "--store /var/tmp/firn-store, and keep copies here with 'firn backup'");
  }
}

Store::Store(const std::filesystem::path& directory, const ViewColumns& columns)
    : directory_(prepared_directory(directory)), lock_(directory_ / "server.lock") {
  if (!lock_.try_exclusive()) {
    throw StoreInUse("another firn-server is using the store " + directory_.string() +
                     "; stop it first, or choose another directory with --store");
  }
  writer_ = std::make_unique<Database>(database_file(), Database::Access::write);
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
}

// Whoever finds no commit under way commits everything that waits, so a slow disk makes batches larger.
void Store::commit(const Work& work) {
  Pending mine{work};
  std::unique_lock lock(mutex_);
  pending_.push_back(&mine);
  mine.leads = !std::exchange(committing_, true);
  mine.turn.wait(lock, [&] { return mine.done || mine.leads; });
  if (!mine.done) {
    const std::vector<Pending*> batch = std::exchange(pending_, {});
    lock.unlock();
    commit_together(batch);
    lock.lock();
    committing_ = !pending_.empty();
    if (committing_) {
      pending_.front()->leads = true;
      pending_.front()->turn.notify_one();
    }
    for (Pending* pending : batch) {
      pending->done = true;
      pending->turn.notify_one();
    }
  }
  lock.unlock();
  if (mine.error) std::rethrow_exception(mine.error);
}

void Store::commit_together(const std::vector<Pending*>& batch) {
  Database& database = *writer_;
  try {
    database.run("BEGIN IMMEDIATE");
    for (Pending* pending : batch) {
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
    database.run("COMMIT");
  } catch (...) {
    for (Pending* pending : batch) pending->error = std::current_exception();
    sqlite3_exec(database.handle(), "ROLLBACK", nullptr, nullptr, nullptr);
  }
}

void Store::snapshot(const Work& work) {
  constexpr std::size_t idle_readers = 32;
  std::unique_ptr<Database> reader;
  if (const std::lock_guard lock(readers_mutex_); !readers_.empty()) {
    reader = std::move(readers_.back());
    readers_.pop_back();
  }
  if (!reader) reader = std::make_unique<Database>(database_file(), Database::Access::read);
  reader->run("BEGIN");
  work(*reader);
  reader->run("COMMIT");
  const std::lock_guard lock(readers_mutex_);
  if (readers_.size() < idle_readers) readers_.push_back(std::move(reader));
}

void Store::backup(const std::filesystem::path& file) const {
  Database(database_file(), Database::Access::read).run("VACUUM INTO ?", file.string());
}

}  // namespace firn::storage
