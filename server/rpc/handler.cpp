#include "server/rpc/handler.hpp"

#include <spdlog/spdlog.h>

#include "common/rpc/wire.hpp"

namespace firn::server {
namespace {

template <class Kind>
bool is(const std::exception& error) {
  return dynamic_cast<const Kind*>(&error) != nullptr;
}

grpc::StatusCode code_of(const std::exception& error) {
  if (is<NotFound>(error)) return grpc::NOT_FOUND;
  if (is<Unauthenticated>(error)) return grpc::UNAUTHENTICATED;
  if (is<Denied>(error)) return grpc::PERMISSION_DENIED;
  if (is<std::invalid_argument>(error)) return grpc::INVALID_ARGUMENT;
  if (is<Unavailable>(error)) return grpc::UNAVAILABLE;
  spdlog::error("{}", error.what());
  return is<Exhausted>(error) || is<std::bad_alloc>(error) ? grpc::RESOURCE_EXHAUSTED : grpc::INTERNAL;
}

}  // namespace

Caller authorize(Core& core, const grpc::ServerContext& context, Role needed) {
  constexpr std::string_view scheme = "Bearer ";
  const auto entry = context.client_metadata().find("authorization");
  const std::string header =
      entry == context.client_metadata().end() ? "" : std::string(entry->second.begin(), entry->second.end());
  return authorize(core.store, header.starts_with(scheme) ? header.substr(scheme.size()) : "", needed);
}

grpc::Status handle(Core& core, grpc::ServerContext* context, Role needed,
                    const std::function<void(const Caller&)>& work) {
  try {
    work(authorize(core, *context, needed));
    return grpc::Status::OK;
  } catch (const std::exception& error) {
    // The message travels as metadata, of which clients take 8 KiB, and a byte may be escaped as three.
    constexpr std::size_t longest = 2000;
    return {code_of(error), std::string(error.what()).substr(0, longest)};
  }
}

void send_array(Core& core, const std::string& digest, grpc::ServerWriter<v1::Array>* writer) {
  const storage::Array stored =
      core.store.read([&](storage::Database& db) { return load_array(db, digest); });
  v1::Array array;
  array.mutable_shape()->Add(stored.shape.begin(), stored.shape.end());
  array.mutable_values()->Add(stored.values.begin(), stored.values.end());
  rpc::in_pages(array, sender(writer));
}

}  // namespace firn::server
