#pragma once

#include <filesystem>
#include <memory>
#include <optional>

#include "client/api.hpp"
#include "client/local_means.hpp"
#include "common/posix.hpp"
#include "common/process.hpp"

namespace firn::client {

/// A command's use of a store on this machine. It joins the store's server, or starts a temporary one that
/// lives as long as any command holds its share of the store's clients.lock, however the commands end.
class LocalStore {
 public:
  static constexpr const char* cores_are_taken =
      "waiting for another firn command to finish with this store's cores";

  /// Creates the directory if need be. Throws what the server refused to start with.
  explicit LocalStore(const std::filesystem::path& directory);
  /// If this was the last command, waits until the temporary server has gone.
  ~LocalStore();

  Api& api() { return *api_; }
  const std::filesystem::path& directory() const { return directory_; }
  bool temporary_server() const { return temporary_server_; }

  /// Call repeatedly while waiting for a study: starts a worker for it, and another if that one dies. Returns
  /// false while another command's worker has this machine's cores.
  bool keep_working_on(const std::string& study, const LocalMeans& means);
  /// Its runs go back to the queue.
  void stop_working();

 private:
  pid_t join_or_start_server();

  std::filesystem::path directory_;
  FileLock clients_, cores_;
  rpc::StoreSocket socket_;
  std::unique_ptr<Process> server_, worker_;
  pid_t server_id_ = 0;
  bool temporary_server_ = false;
  std::optional<Api> api_;
  int quick_deaths_ = 0;
  std::chrono::steady_clock::time_point worker_started_;
};

}  // namespace firn::client
