#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "server/access/tls.hpp"
#include "server/web/request.hpp"

namespace firn::web {

/// Serves HTTP, or HTTPS if given a certificate, on threads of its own until it is destroyed.
class HttpServer {
 public:
  /// Called from several threads at once. It must not throw.
  using Answer = std::function<Reply(const Request&)>;

  /// Port 0 takes a free one. Throws std::runtime_error, naming `flag`, if the address is taken.
  HttpServer(const std::string& address, const std::string& flag, const std::optional<server::TlsFiles>& tls,
             Answer answer);
  /// Waits for the requests that are being answered.
  ~HttpServer();

  /// HOST:PORT, with the port that it really has.
  const std::string& address() const;

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace firn::web
