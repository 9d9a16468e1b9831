#pragma once

#include <memory>

#include "common/rpc/endpoint.hpp"
#include "firn/v1/work.pb.h"

namespace firn::worker {

/// The Work service. Thread-safe, but for `report`, which one thread at a time may call. Failures throw the
/// exceptions of common/error.hpp.
class WorkClient {
 public:
  explicit WorkClient(const rpc::Endpoint& endpoint);
  ~WorkClient();

  v1::Assignment acquire(const v1::AcquireRequest& request);
  /// On one stream, which is opened anew after a failure.
  v1::Orders report(const v1::WorkerReport& report);
  bool finish(const v1::Outcome& outcome);
  v1::Array fetch_array(const std::string& digest);
  /// Returns whether the lease held.
  bool save_checkpoint(const v1::Lease& lease, std::string_view packed);
  std::string fetch_checkpoint(const v1::Lease& lease);

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace firn::worker
