#include "server/queue/ahead.hpp"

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
  // A large run whose turn has come must not be passed over.
  std::int64_t room = std::exchange(free.memory, worker.memory());
  free.only_if = [&](const storage::Grant& next) {
    room -= next.memory;
    return room >= 0 && may_wait_on_worker(next, worker, cores);
  };
  return lease_several(database, worker, free, most);
}

}  // namespace firn::server
