#include "server/queue/reservation.hpp"

#include <algorithm>
#include <utility>

#include "common/bytes.hpp"

namespace firn::server {
namespace {

storage::Capacity only_for(const Reservation& reservation, storage::Capacity capacity) {
  capacity.study = reservation.study;
  capacity.least_memory = capacity.memory = reservation.memory;
  return capacity;
}

std::optional<Reservation> reserve_if_due(storage::Database& database, const v1::Worker& worker,
                                          const storage::Capacity& free,
                                          const CountReservations& count_reservations) {
  if (free.memory >= worker.memory()) return std::nullopt;
  storage::Capacity whole = free;
  whole.memory = worker.memory();
  const std::optional<storage::NextRun> next = peek_next(database, whole);
  if (!next || next->memory <= free.memory || count_reservations(*next) >= next->alike) return std::nullopt;
  return Reservation{next->study, next->memory};
}

}  // namespace

std::optional<storage::Grant> lease_to(storage::Database& database, const v1::Worker& worker,
                                       const storage::Capacity& capacity) {
  // Random, so that no lease from before a restored backup can match a new one.
  const std::int64_t token = std::stoll(random_hex(7), nullptr, 16) + 1;
  return lease_next(database, capacity, worker.id(), worker.name(), token);
}

std::vector<storage::Grant> lease_several(storage::Database& database, const v1::Worker& worker,
                                          const storage::Capacity& capacity, int most) {
  // More would hold up the store's other writers.
  constexpr int most_at_once = 64;
  std::vector<storage::Grant> grants;
  while (std::ssize(grants) < std::min(most, most_at_once)) {
    std::optional<storage::Grant> grant = lease_to(database, worker, capacity);
    if (!grant) break;
    grants.push_back(std::move(*grant));
  }
  return grants;
}

std::optional<storage::Grant> lease_keeping_room(storage::Database& database, const v1::Worker& worker,
                                                 storage::Capacity free,
                                                 std::optional<Reservation>& reservation,
                                                 const CountReservations& count_reservations) {
  const auto lease = [&](const storage::Capacity& capacity) { return lease_to(database, worker, capacity); };
  // It outlasts the run's turn, which its owner's smaller runs would otherwise use up again and again.
  if (reservation && !peek_next(database, only_for(*reservation, free))) reservation.reset();
  if (!reservation) reservation = reserve_if_due(database, worker, free, count_reservations);
  if (!reservation) return lease(free);
  if (reservation->memory <= free.memory)
    return lease(only_for(*std::exchange(reservation, std::nullopt), free));

  std::erase_if(reservation->later,
                [&](const Reservation::Later& run) { return !lease_holds(database, run.lease); });
  std::int64_t spare = worker.memory() - reservation->memory;
  for (const Reservation::Later& run : reservation->later) spare -= run.memory;
  free.memory = std::min(free.memory, spare);
  std::optional<storage::Grant> grant = lease(free);
  if (grant) reservation->later.push_back({grant->lease, grant->memory});
  return grant;
}

}  // namespace firn::server
