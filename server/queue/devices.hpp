#pragma once

#include <vector>

#include "firn/v1/work.pb.h"
#include "storage/queue.hpp"

// A worker's GPU gets the runs that it can compute, and its cores get the others.
namespace firn::server {

/// What a run takes of a device.
struct DeviceShare {
  std::int64_t memory = 0;
  int places = 0;
};

/// Nothing if the worker has no device that can compute such a run.
std::optional<DeviceShare> share_of_device(const v1::Worker& worker, const Record& settings);

/// Bond updates a second of a worker's full device, less the time for which its cores keep it waiting.
double device_speed(const v1::Worker& worker);
/// The same for one large run, which shares the device with a few others.
double device_speed_of_large_run(const v1::Worker& worker);

/// Whether a run is for the worker's device. A run's last attempt never is, since a driver may have ended its
/// earlier ones.
bool is_for_device(const v1::Worker& worker, const Record& settings, int attempts, int max_attempts);

/// Leases runs for the device in their turn, until one does not fit what it has free. Belongs inside
/// Store::write.
std::vector<storage::Grant> lease_for_device(storage::Database& database, const v1::AcquireRequest& request,
                                             storage::Capacity free, int max_attempts);

}  // namespace firn::server
