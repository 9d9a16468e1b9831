#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "firn/v1/work.pb.h"
#include "storage/queue.hpp"

namespace firn::server {

/// Room that a worker keeps for a run whose turn has come, but which does not fit beside its present runs.
/// Later runs may fill only what the large one will leave, so it starts once the present ones have ended, at
/// the latest.
struct Reservation {
  std::string study;
  std::int64_t memory = 0;

  struct Later {
    storage::Lease lease;
    std::int64_t memory = 0;
  };
  std::vector<Later> later;
};

/// Leases the next run that fits, whatever is reserved. Belongs inside Store::write.
std::optional<storage::Grant> lease_to(storage::Database& database, const v1::Worker& worker,
                                       const storage::Capacity& capacity);

/// The same for up to so many, until one is refused.
std::vector<storage::Grant> lease_several(storage::Database& database, const v1::Worker& worker,
                                          const storage::Capacity& capacity, int most);

/// Tells how many workers keep room for runs like this one already.
using CountReservations = std::function<std::int64_t(const storage::NextRun&)>;

/// Leases a run that fits `free`, and makes, honours or ends the worker's reservation. No more workers keep
/// room than there are runs to fill it. Belongs inside Store::write.
std::optional<storage::Grant> lease_keeping_room(storage::Database& database, const v1::Worker& worker,
                                                 storage::Capacity free,
                                                 std::optional<Reservation>& reservation,
                                                 const CountReservations& count_reservations);

}  // namespace firn::server
