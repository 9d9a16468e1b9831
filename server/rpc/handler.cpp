#include "server/rpc/handler.hpp"

#include <spdlog/spdlog.h>

#include "common/rpc/channel.hpp"
#include "common/rpc/wire.hpp"
#include "common/utf8.hpp"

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

// The message travels as metadata, of which clients take 8 KiB. A byte that is not plain ASCII is escaped as
// three.
std::string cut_to_fit(std::string message) {
  std::ptrdiff_t room = 6000;
  const auto end = std::ranges::find_if(message, [&](char byte) {
    room -= byte >= ' ' && byte <= '~' && byte != '%' ? 1 : 3;
    return room < 0 && starts_character(byte);
  });
  message.erase(end, message.end());
  return message;
}

std::string metadata(const grpc::ServerContext& context, const char* key) {
  const auto entry = context.client_metadata().find(key);
  return entry == context.client_metadata().end() ? ""
                                                  : std::string(entry->second.begin(), entry->second.end());
}

// A name is its caller's own.
std::string call_key(const Caller& caller, const std::string& name) { return caller.name + "\n" + name; }

// Lets a call's client ask how far it is, and ends its work once that client has gone.
class ListedCall {
 public:
  ListedCall(Core& core, grpc::ServerContext& context, const Caller& caller)
      : core_(core), activity_([&context] { return context.IsCancelled(); }) {
    const std::string name = metadata(context, rpc::call_name_key);
    if (!name.empty()) entry_ = core.calls.lock()->emplace(call_key(caller, name), &activity_);
  }
  ListedCall(const ListedCall&) = delete;
  ListedCall& operator=(const ListedCall&) = delete;
  ~ListedCall() {
    if (entry_) core_.calls.lock()->erase(*entry_);
  }

 private:
  Core& core_;
  Activity activity_;
  std::optional<std::multimap<std::string, const Activity*>::iterator> entry_;
};

}  // namespace

Headway headway_of(Core& core, const Caller& caller, const std::string& name) {
  const auto calls = core.calls.lock();
  const auto [first, end] = calls->equal_range(call_key(caller, name));
  return first == end ? Headway() : first->second->headway();
}

Caller authorize(Core& core, const grpc::ServerContext& context, Role needed) {
  return authorize(core.store, bearer_in(metadata(context, "authorization")), needed);
}

grpc::Status handle(Core& core, grpc::ServerContext* context, Role needed,
                    const std::function<void(const Caller&)>& work) {
  try {
    const Caller caller = authorize(core, *context, needed);
    const ListedCall call(core, *context, caller);
    work(caller);
    return grpc::Status::OK;
  } catch (const std::exception& error) {
    return {code_of(error), cut_to_fit(error.what())};
  }
}

void send_array(Core& core, const std::string& digest, grpc::ServerWriter<v1::Array>* writer) {
  const storage::Array stored =
      core.store.read([&](storage::Database& db) { return load_array(db, digest); });
  rpc::in_pages(to_wire(stored), sender(writer));
}

}  // namespace firn::server
