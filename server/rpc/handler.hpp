#pragma once

#include <grpcpp/impl/service_type.h>
#include <grpcpp/server_context.h>
#include <grpcpp/support/sync_stream.h>

#include <functional>
#include <memory>

#include "common/error.hpp"
#include "server/access/access.hpp"
#include "server/core.hpp"

namespace firn::server {

/// Checks the call's token, runs `work`, and turns what it throws into a status. Every handler goes through
/// this.
grpc::Status handle(Core& core, grpc::ServerContext* context, Role needed,
                    const std::function<void(const Caller&)>& work);

/// Of the caller's oldest call of that name that is under way.
Headway headway_of(Core& core, const Caller& caller, const std::string& name);

/// Checks the token again, for a stream that may outlive it.
Caller authorize(Core& core, const grpc::ServerContext& context, Role needed);

/// The pages of a streamed request, merged.
template <class Message>
Message read_pages(grpc::ServerReader<Message>* reader) {
  constexpr std::size_t most_bytes = std::size_t{1} << 30;
  Message whole;
  std::size_t bytes = 0;
  for (Message page; reader->Read(&page); whole.MergeFrom(page)) {
    bytes += page.ByteSizeLong();
    if (bytes > most_bytes)
      throw std::invalid_argument("a request may have 1 GiB in all; use smaller or fewer files");
  }
  return whole;
}

/// The same, refusing a stream that broke off, which looks complete to the reader.
template <class Message>
Message read_whole(grpc::ServerContext* context, grpc::ServerReader<Message>* reader) {
  Message whole = read_pages(reader);
  if (context->IsCancelled()) throw Unavailable("the request broke off");
  return whole;
}

/// A function that sends a page, and throws once the client has gone.
template <class Message>
auto sender(grpc::ServerWriter<Message>* writer) {
  return [writer](const Message& page) {
    if (!writer->Write(page)) throw Unavailable("the client has gone");
  };
}

/// Streams a stored array.
void send_array(Core& core, const std::string& digest, grpc::ServerWriter<v1::Array>* writer);

std::unique_ptr<grpc::Service> make_admin_service(Core& core);
std::unique_ptr<grpc::Service> make_analysis_service(Core& core);
std::unique_ptr<grpc::Service> make_documents_service(Core& core);
std::unique_ptr<grpc::Service> make_studies_service(Core& core);
std::unique_ptr<grpc::Service> make_work_service(Core& core);

}  // namespace firn::server
