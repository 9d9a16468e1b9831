#include "server/queue/ahead.hpp"

#include <algorithm>
#include <utility>

#include "server/queue/reservation.hpp"

namespace firn::server {

bool may_wait_on_worker(const storage::Grant& grant, const v1::Worker& worker, std::int64_t cores) {
  constexpr double brief_seconds = 0.05;
  constexpr std::int64_t plenty_a_core = 32;
  return grant.work < brief_seconds * worker.updates_per_second() && grant.attempts == 0 &&
         grant.queued > plenty_a_core * cores;
}

std::vector<storage::Grant> lease_ahead(storage::Database& database, const v1::Worker& worker,
                                        storage::Capacity free, int most, std::int64_t cores) {
  // More would hold up the store's other writers.
  constexpr int most_at_once = 64;
  // A large run whose turn has come must not be passed over.
  std::int64_t room = std::exchange(free.memory, worker.memory());
  free.only_if = [&](const storage::Grant& next) {
    return next.memory <= room && may_wait_on_worker(next, worker, cores);
  };
  std::vector<storage::Grant> grants;
  while (std::ssize(grants) < std::min(most, most_at_once)) {
    std::optional<storage::Grant> grant = lease_to(database, worker, free);
    if (!grant) break;
    room -= grant->memory;
    grants.push_back(std::move(*grant));
  }
  return grants;
}

}  // namespace firn::server
