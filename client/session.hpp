#pragma once

#include <optional>

#include "client/api.hpp"
#include "client/local_store.hpp"
#include "client/output.hpp"
#include "formats/cell.hpp"

namespace firn::client {

/// The flags that every command takes.
struct Common {
  rpc::EndpointFlags server;
  std::string store;
  std::string format_name = "table";
  std::string decimal, sheet;

  void declare(Command& command);
  Format format() const;
  /// Its notes go to standard error.
  formats::ReadOptions read_options() const;

  /// The server to use, if the command is not to work on a local store. A flag beats the environment, which
  /// beats the login.
  std::optional<rpc::Endpoint> remote() const;
  std::filesystem::path store_directory() const { return store.empty() ? "firn-store" : store; }
  /// Whether a local store is meant, and does not exist yet.
  bool store_is_new() const;
};

/// A command's connection to its server, remote or local.
class Session {
 public:
  /// What to do if the local store does not exist.
  enum class IfMissing { refuse, create, use_scratch };

  explicit Session(const Common& common, IfMissing if_missing = IfMissing::refuse);

  Api& api() { return local_ ? local_->api() : *remote_; }
  /// Null for a remote server.
  LocalStore* local() { return local_ ? &*local_ : nullptr; }

 private:
  std::optional<TemporaryDirectory> scratch_;
  std::optional<LocalStore> local_;
  std::optional<Api> remote_;
};

}  // namespace firn::client
