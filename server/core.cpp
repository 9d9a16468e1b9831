#include "server/core.hpp"

#include <algorithm>

#include "common/machine.hpp"
#include "common/rpc/endpoint.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/results.hpp"
#include "server/access/access.hpp"
#include "server/results/review.hpp"
#include "storage/piecewise.hpp"

namespace firn::server {
namespace {

// As for the worker in its systemd unit. A local command's worker has none, and so neither have its analyses.
constexpr int analysis_niceness = 10;

storage::ViewColumns view_columns() {
  const std::vector<std::string> keys = names_of(model::key_columns()),
                                 parameters = names_of(model::parameter_columns());
  storage::ViewColumns columns{.lists = {names_of(model::curve_columns()), names_of(model::event_columns())}};
  for (const model::Column& column : model::columns_by_edition()) {
    if (std::ranges::count(keys, column.name) > 0) continue;
    const bool parameter = std::ranges::count(parameters, column.name) > 0;
    const auto added = parameter ? model::find_parameter(column.name).added : model::Parameter::Added();
    columns.runs.push_back({column.name, parameter, added.earlier, added.earlier_in_3d});
  }
  return columns;
}

}  // namespace

Core::Core(Settings given)
    : settings(std::move(given)),
      store(settings.store, view_columns()),
      store_warning(storage::warning_if_temporary(store.directory())),
      queue(store,
            {.lease = std::chrono::milliseconds(static_cast<std::int64_t>(settings.lease_seconds * 1000)),
             .max_attempts = settings.max_attempts}),
      analyses(settings.max_analyses > 0 ? settings.max_analyses : std::max(2, usable_cores() / 2),
               settings.temporary ? 0 : analysis_niceness) {
  storage::Piecewise(store).drop_leftovers();
  review_store(store);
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
