#include "client/local_store.hpp"

#include <fcntl.h>

#include <csignal>
#include <thread>

#include "client/helper_program.hpp"
#include "client/waiting.hpp"

namespace firn::client {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

std::filesystem::path created(const std::filesystem::path& directory) {
  std::error_code error;
  std::filesystem::create_directories(directory, error);
  if (!error && access(directory.c_str(), W_OK) != 0) error.assign(errno, std::generic_category());
  if (error) {
    throw std::invalid_argument("cannot use " + directory.string() + " as a store (" + error.message() +
                                "); choose another directory with --store, or a server with --server");
  }
  return directory;
}

}  // namespace

LocalStore::LocalStore(const std::filesystem::path& directory)
    : directory_(created(directory)),
      clients_(directory_ / "clients.lock"),
      cores_(directory_ / "worker.lock"),
      socket_(directory_) {
  const Waiting waiting(
      "waiting for the server of " + directory_.string() + " to start, or an earlier one to stop",
      [] { return Headway(); });
  clients_.share();
  server_id_ = join_or_start_server();
  api_.emplace(socket_.endpoint("admin.token"));
  temporary_server_ = api_->who_am_i().temporary_server();
}

pid_t LocalStore::join_or_start_server() {
  constexpr int store_in_use = 3;
  std::optional<Capture> errors;
  for (auto deadline = Clock::now() + 60s; Clock::now() < deadline; std::this_thread::sleep_for(3ms)) {
    if (const auto listener = socket_.listener()) return *listener;
    if (!server_) {
      server_ = std::make_unique<Process>(
          std::vector<std::string>{sibling_program("firn-server"), "--temporary", "--lease-seconds=10",
                                   "--store=" + directory_.string()},
          Process::Options{.errors = errors.emplace().descriptor(), .ends_with_parent = false});
    }
    const std::optional<int> status = server_->wait(0ms);
    if (!status) {
      deadline = Clock::now() + 60s;  // a migration may take long
    } else if (*status == store_in_use) {
      server_.reset();
      std::this_thread::sleep_for(50ms);
    } else {
      errors->throw_as_failure_of("firn-server", *status);
    }
  }
  throw std::runtime_error("another firn-server holds the store " + directory_.string() +
                           " but does not answer; stop it");
}

LocalStore::~LocalStore() {
  stop_working();
  api_.reset();
  try {
    if (temporary_server_ && server_id_ > 0 && clients_.try_exclusive()) {
      const Waiting waiting("waiting for the server of " + directory_.string() + " to stop",
                            [] { return Headway(); });
      kill(server_id_, SIGTERM);
      FileLock store(directory_ / "server.lock");
      for (const auto deadline = Clock::now() + 30s; !store.try_exclusive() && Clock::now() < deadline;)
        std::this_thread::sleep_for(2ms);
      if (server_) server_->wait(5s);
    }
  } catch (const std::exception&) {
    // The store's directory has gone; its server sees the lock end all the same.
  }
  if (server_) server_->detach();
}

bool LocalStore::keep_working_on(const std::string& study, const LocalMeans& means) {
  const std::filesystem::path log = directory_ / "worker.log";
  if (worker_) {
    const std::optional<int> status = worker_->wait(0ms);
    if (!status) return true;
    worker_.reset();
    quick_deaths_ = Clock::now() - worker_started_ < 2s ? quick_deaths_ + 1 : 0;
    if (*status == 2 || quick_deaths_ >= 20) {
      const std::string text = read_trimmed(log);
      throw std::runtime_error("the worker cannot work (see " + log.string() +
                               "): " + text.substr(text.rfind('\n') + 1));
    }
  }
  if (!cores_.try_exclusive()) return false;
  worker_ = std::make_unique<Process>(
      means.worker_command({"--store=" + directory_.string(), "--study=" + study, "--log-level=warn"}),
      Process::Options{.errors = Descriptor(log, O_WRONLY | O_CREAT | O_APPEND).get()});
  worker_started_ = Clock::now();
  return true;
}

void LocalStore::stop_working() {
  // It saves its long runs first.
  if (worker_) worker_->stop(std::chrono::seconds(30));
  worker_.reset();
  cores_.release();
}

}  // namespace firn::client
