#pragma once

#include <vector>

#include "firn/v1/work.pb.h"
#include "storage/queue.hpp"

// A brief run takes about as long as a lease takes to reach the disk. So a worker may hold some ahead of
// their turn on its cores.
namespace firn::server {

/// Whether a run is brief, has never lost a worker, and leaves plenty for all the `cores` of the fleet.
bool may_wait_on_worker(const storage::Grant& grant, const v1::Worker& worker, std::int64_t cores);

/// Leases up to `most` runs, which together fit `free`, for as long as the next in turn may wait on the
/// worker. Belongs inside Store::write.
std::vector<storage::Grant> lease_ahead(storage::Database& database, const v1::Worker& worker,
                                        storage::Capacity free, int most, std::int64_t cores);

}  // namespace firn::server
