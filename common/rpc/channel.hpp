#pragma once

#include <grpcpp/channel.h>
#include <grpcpp/client_context.h>

#include <functional>
#include <memory>

#include "common/rpc/endpoint.hpp"

namespace firn::rpc {

/// A connection to a server, which reconnects by itself. Thread-safe.
class Channel {
 public:
  explicit Channel(Endpoint endpoint);

  const std::shared_ptr<grpc::Channel>& grpc() const { return channel_; }
  /// For one call, with the token. It has no deadline: keepalive ends a call to a dead server.
  std::shared_ptr<grpc::ClientContext> context() const;

  /// Passes each later call's context to `prepare` first. Set it before any call.
  using Prepare = std::function<void(const std::shared_ptr<grpc::ClientContext>&)>;
  void prepare_calls(Prepare prepare) { prepare_ = std::move(prepare); }
  /// Throws the exception of common/error.hpp that a failed call stands for.
  void check(const grpc::Status& status) const;

  template <class Stub, class Method, class Request, class Reply>
  Reply call(Stub& stub, Method method, const Request& request, Reply reply) const {
    check((stub.*method)(context().get(), request, &reply));
    return reply;
  }

  /// Passes each page of a streamed reply to `receive`, and hangs up if that throws.
  template <class Page, class Stub, class Method, class Request, class Receive>
  void download(Stub& stub, Method method, const Request& request, Receive receive) const {
    const auto call = context();
    const auto reader = (stub.*method)(call.get(), request);
    try {
      for (Page page; reader->Read(&page);) receive(page);
    } catch (...) {
      call->TryCancel();
      reader->Finish();
      throw;
    }
    check(reader->Finish());
  }

  /// The pages of a streamed reply, merged.
  template <class Reply, class Stub, class Method, class Request>
  Reply download(Stub& stub, Method method, const Request& request) const {
    Reply whole;
    download<Reply>(stub, method, request, [&](const Reply& page) { whole.MergeFrom(page); });
    return whole;
  }

  /// Calls `produce(send)`, where `send(page)` adds a page to the request.
  template <class Reply, class Stub, class Method, class Produce>
  Reply upload(Stub& stub, Method method, Produce produce) const {
    Reply reply;
    const auto call = context();
    const auto writer = (stub.*method)(call.get(), &reply);
    bool open = true;
    try {
      produce([&](const auto& page) { open = open && writer->Write(page); });
    } catch (...) {
      call->TryCancel();
      writer->Finish();
      throw;
    }
    writer->WritesDone();
    check(writer->Finish());
    return reply;
  }

 private:
  Endpoint endpoint_;
  std::shared_ptr<grpc::Channel> channel_;
  Prepare prepare_;
};

/// The metadata by which a call names itself for Admin.Progress.
inline constexpr const char* call_name_key = "firn-call";

/// Settings that both ends need. Probing the bandwidth would add two packets to every small call, so the
/// window is large from the start instead.
inline constexpr std::pair<const char*, int> shared_arguments[] = {
    {GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0},
    {GRPC_ARG_HTTP2_BDP_PROBE, 0},
    {GRPC_ARG_HTTP2_STREAM_LOOKAHEAD_BYTES, 4 << 20},
    {GRPC_ARG_ENABLE_CHANNELZ, 0}};

/// Call before any other use of gRPC, and before any thread starts, since it sets a variable of the
/// environment. Its own log lines, which repeat what our messages say, stay off the terminal unless
/// GRPC_VERBOSITY is set.
void prepare_grpc();

}  // namespace firn::rpc
