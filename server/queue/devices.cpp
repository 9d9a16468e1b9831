#include "server/queue/devices.hpp"

#include <algorithm>
#include <utility>

#include "model/runs/devices.hpp"
#include "model/runs/editions.hpp"
#include "server/queue/queue.hpp"

namespace firn::server {
namespace {

// One computes while the others are prepared. More would gain nothing, and a lost worker would lose more.
constexpr int large_runs_at_once = 4;

}  // namespace

std::optional<DeviceShare> share_of_device(const v1::Worker& worker, const Record& settings) {
  // A sample of 100² nodes takes one.
  constexpr std::int64_t memory_a_place = 16 << 20;
  if (!worker.has_device()) return std::nullopt;
  const v1::Device& device = worker.device();
  const std::optional<std::int64_t> memory =
      model::memory_on({.largest_run = std::min(device.largest_run(), device.memory()),
                        .has_double_precision = device.double_precision()},
                       model::with_earlier_values(settings));
  if (!memory) return std::nullopt;
  const int most = std::max(1, device.places() / large_runs_at_once);
  return DeviceShare{*memory, static_cast<int>(std::clamp<std::int64_t>(*memory / memory_a_place, 1, most))};
}

double device_speed(const v1::Worker& worker) {
  return model::speed_of_runs(worker.device().updates_per_second(),
                              worker.cores() * worker.updates_per_second());
}

double device_speed_of_large_run(const v1::Worker& worker) {
  return worker.has_device() ? device_speed(worker) / large_runs_at_once : 0;
}

bool is_for_device(const v1::Worker& worker, const Record& settings, int attempts, int max_attempts) {
  return !is_last_attempt(attempts, max_attempts) && share_of_device(worker, settings);
}

std::vector<storage::Grant> lease_for_device(storage::Database& database, const v1::AcquireRequest& request,
                                             storage::Capacity free, int max_attempts) {
  const v1::Worker& worker = request.worker();
  DeviceShare room{request.free_device_memory(), request.free_places()};
  // A large run whose turn has come must not be passed over.
  std::int64_t host_room = std::exchange(free.memory, worker.memory());
  Queue::limit_work(worker, device_speed_of_large_run(worker), free);
  free.wants = [&](const Record& settings, int attempts) {
    return is_for_device(worker, settings, attempts, max_attempts);
  };
  free.only_if = [&](const storage::Grant& next) {
    const DeviceShare share = *share_of_device(worker, next.spec.settings);
    room = {room.memory - share.memory, room.places - share.places};
    host_room -= next.memory;
    return room.memory >= 0 && room.places >= 0 && host_room >= 0;
  };
  return lease_several(database, worker, free, request.free_places());
}

}  // namespace firn::server
