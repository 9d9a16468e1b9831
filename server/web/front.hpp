#pragma once

#include <memory>
#include <string>

#include "server/core.hpp"

namespace grpc {
class Service;
}

namespace firn::web {

/// The web page's part of the server's command line.
struct Settings {
  std::string http;  // empty for no page

  void declare(Command& command);
  /// Throws what server::check_exposure throws.
  void check(const server::Settings& server) const;
};

/// Serves the web page until it is destroyed: on the address of its settings, and on loopback for each
/// `firn ui` that asks through service().
class Front {
 public:
  /// Throws std::runtime_error if the address is taken.
  Front(server::Core& core, const Settings& settings);
  ~Front();

  /// firn.v1.Web. The gRPC server that offers it must end before this object.
  grpc::Service& service();

 private:
  class Service;
  std::unique_ptr<Service> service_;
};

}  // namespace firn::web
