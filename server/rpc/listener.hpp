#pragma once

#include <memory>
#include <string>

#include "server/core.hpp"

namespace grpc {
class Service;
}

namespace firn::server {

/// Serves gRPC, with health and reflection, until it is destroyed: on the store's socket, and unless the
/// server is temporary on the address of its settings.
class Listener {
 public:
  /// Throws std::runtime_error if the address is taken.
  Listener(Core& core, grpc::Service& web);
  ~Listener();

  /// With the port that it really has.
  const std::string& address() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace firn::server
