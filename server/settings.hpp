#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/command_line.hpp"

namespace firn::server {

/// The server's command line.
struct Settings {
  std::string store = "firn-store";
  std::string listen = "127.0.0.1:7420";
  /// Listen on the store's socket alone, and end when no client holds the store's clients.lock.
  bool temporary = false;

  bool tls = false;
  std::string tls_certificate, tls_key;
  std::vector<std::string> tls_names;
  bool insecure = false;

  double lease_seconds = 30;
  int max_attempts = 3;
  std::int64_t max_runs = 2'000'000;
  std::int64_t max_run_memory = 0;  // 0: this machine's, or the largest worker's
  int max_watchers = 200;
  int max_analyses = 0;  // 0: half the cores, and two at least
  double query_seconds = 10;
  std::int64_t query_rows = 100'000;

  std::string log_level = "info";

  void declare(Command& command);
};

}  // namespace firn::server
