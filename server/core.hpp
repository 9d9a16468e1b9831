#pragma once

#include <atomic>
#include <map>
#include <optional>

#include "common/activity.hpp"
#include "server/access/tls.hpp"
#include "server/queue/queue.hpp"
#include "server/settings.hpp"
#include "server/turns.hpp"
#include "storage/store.hpp"

namespace firn::server {

/// What every front end of the server shares. Thread-safe.
struct Core {
  /// Opens the store, and makes its tokens and certificate if they are missing.
  explicit Core(Settings given);

  const Settings settings;
  storage::Store store;
  /// Empty unless the store is in a temporary directory.
  const std::string store_warning;
  Queue queue;
  /// For fits, figures, reports and queries.
  Turns analyses;
  std::optional<TlsFiles> tls;
  std::atomic<bool> stopping = false;
  /// The calls under way whose clients may ask after them, by the name that the client chose.
  Guarded<std::multimap<std::string, const Activity*>> calls;
};

/// Throws std::invalid_argument for an address that is not HOST:PORT, or that would send tokens over a
/// network in the clear.
void check_exposure(const Settings& settings, const std::string& address);

}  // namespace firn::server
