#include "worker/work_client.hpp"

#include "common/error.hpp"
#include "common/rpc/channel.hpp"
#include "common/rpc/wire.hpp"
#include "firn/v1/work.grpc.pb.h"

namespace firn::worker {

using Stub = v1::Work::Stub;

struct WorkClient::Parts {
  rpc::Channel channel;
  std::unique_ptr<Stub> stub = v1::Work::NewStub(channel.grpc());
  std::shared_ptr<grpc::ClientContext> stream_context;
  std::unique_ptr<grpc::ClientReaderWriter<v1::WorkerReport, v1::Orders>> stream;
};

WorkClient::WorkClient(const rpc::Endpoint& endpoint) : parts_(new Parts{rpc::Channel(endpoint)}) {}

WorkClient::~WorkClient() {
  if (!parts_->stream) return;
  parts_->stream_context->TryCancel();
  parts_->stream->Finish();
}

v1::Assignment WorkClient::acquire(const v1::AcquireRequest& request) {
  return parts_->channel.call(*parts_->stub, &Stub::Acquire, request, v1::Assignment());
}

v1::Orders WorkClient::report(const v1::WorkerReport& report) {
  Parts& parts = *parts_;
  if (!parts.stream) {
    parts.stream_context = parts.channel.context();
    parts.stream = parts.stub->Report(parts.stream_context.get());
  }
  v1::Orders orders;
  if (parts.stream->Write(report) && parts.stream->Read(&orders)) return orders;
  parts.channel.check(std::exchange(parts.stream, nullptr)->Finish());
  throw Unavailable("the server ended the report stream");
}

bool WorkClient::finish(const v1::Outcome& outcome) {
  const auto send_pages = [&](const auto& send) {
    for (const bool at_peak : {true, false}) {
      rpc::in_pages(rpc::joined(at_peak ? outcome.result().peak_damage() : outcome.result().final_damage()),
                    [&](std::string piece) {
                      v1::Outcome page;
                      *(at_peak ? page.mutable_result()->add_peak_damage()
                                : page.mutable_result()->add_final_damage()) = std::move(piece);
                      send(page);
                    });
    }
    v1::Outcome last = outcome;
    last.mutable_result()->clear_peak_damage();
    last.mutable_result()->clear_final_damage();
    send(last);
  };
  if (outcome.ByteSizeLong() >= rpc::page_bytes) {
    return parts_->channel.upload<v1::Receipt>(*parts_->stub, &Stub::Finish, send_pages).accepted();
  }
  // The usual outcome leaves with its headers in one write.
  v1::Receipt receipt;
  const auto call = parts_->channel.context();
  call->set_initial_metadata_corked(true);
  const auto writer = parts_->stub->Finish(call.get(), &receipt);
  writer->WriteLast(outcome, {});
  parts_->channel.check(writer->Finish());
  return receipt.accepted();
}

bool WorkClient::save_checkpoint(const v1::Lease& lease, std::string_view packed) {
  const auto send_pages = [&](const auto& send) {
    v1::CheckpointPage page;
    *page.mutable_lease() = lease;
    rpc::in_pages(packed, [&](std::string piece) {
      page.set_data(std::move(piece));
      send(page);
    });
    page.clear_data();
    page.set_is_last(true);
    send(page);
  };
  return parts_->channel.upload<v1::Receipt>(*parts_->stub, &Stub::SaveCheckpoint, send_pages).accepted();
}

std::string WorkClient::fetch_checkpoint(const v1::Lease& lease) {
  std::string packed;
  parts_->channel.download<v1::Chunk>(*parts_->stub, &Stub::FetchCheckpoint, lease,
                                      [&](const v1::Chunk& page) { packed += rpc::joined(page.data()); });
  return packed;
}

v1::Array WorkClient::fetch_array(const std::string& digest) {
  v1::FetchRequest request;
  request.set_digest(digest);
  return parts_->channel.download<v1::Array>(*parts_->stub, &Stub::FetchArray, request);
}

}  // namespace firn::worker
