#include "server/core.hpp"

#include "common/rpc/endpoint.hpp"
#include "model/parameters/parameters.hpp"
#include "server/access/access.hpp"

namespace firn::server {

Core::Core(Settings given)
    : settings(std::move(given)),
      store(settings.store, {names_of(sweep::parameter_columns()), names_of(sweep::result_columns())}),
      queue(store,
            {.lease = std::chrono::milliseconds(static_cast<std::int64_t>(settings.lease_seconds * 1000)),
             .max_attempts = settings.max_attempts}) {
  ensure_token_files(store);
  if (!settings.tls_certificate.empty() || !settings.tls_key.empty()) {
    tls = {settings.tls_certificate, settings.tls_key};
  } else if (settings.tls) {
    tls = own_certificate(store.directory(), settings.tls_names);
  }
  if (tls) check_certificate(*tls);
}

void check_exposure(const Settings& settings, const std::string& address) {
  if (rpc::HostPort::parse(address).loopback() || settings.insecure || settings.tls ||
      !settings.tls_certificate.empty())
    return;
  throw std::invalid_argument(
      address +
      " is reachable from other machines, so tokens would travel in the clear; add --tls "
      "(the server makes its own certificate), or --insecure on a network that you trust");
}

}  // namespace firn::server
