#include "firn/v1/work.grpc.pb.h"
#include "server/rpc/handler.hpp"

namespace firn::server {
namespace {

using Context = grpc::ServerContext;

class WorkService final : public v1::Work::Service {
 public:
  explicit WorkService(Core& core) : core_(core) {}

  grpc::Status Acquire(Context* context, const v1::AcquireRequest* request, v1::Assignment* reply) override {
    return handle(core_, context, Role::worker, [&](const Caller&) {
      // Short, because a worker whose cores or memory come free meanwhile cannot ask anew.
      *reply = core_.queue.acquire(*request, std::chrono::milliseconds(250));
    });
  }

  grpc::Status Report(Context* context,
                      grpc::ServerReaderWriter<v1::Orders, v1::WorkerReport>* stream) override {
    return handle(core_, context, Role::worker, [&](const Caller&) {
      for (v1::WorkerReport report; stream->Read(&report);) {
        authorize(core_, *context, Role::worker);
        stream->Write(core_.queue.report(report));
      }
    });
  }

  grpc::Status Finish(Context* context, grpc::ServerReader<v1::Outcome>* reader,
                      v1::Receipt* reply) override {
    return handle(core_, context, Role::worker, [&](const Caller&) {
      const v1::Outcome outcome = read_whole(context, reader);
      if (!outcome.has_lease()) throw std::invalid_argument("an outcome's last page must hold its lease");
      reply->set_accepted(core_.queue.finish(outcome));
    });
  }

  grpc::Status FetchArray(Context* context, const v1::FetchRequest* request,
                          grpc::ServerWriter<v1::Array>* writer) override {
    return handle(core_, context, Role::worker,
                  [&](const Caller&) { send_array(core_, request->digest(), writer); });
  }

  grpc::Status SaveCheckpoint(Context* context, grpc::ServerReader<v1::CheckpointPage>* reader,
                              v1::Receipt* reply) override {
    return handle(core_, context, Role::worker, [&](const Caller&) {
      v1::CheckpointPage page;
      if (!reader->Read(&page) || !page.has_lease())
        throw std::invalid_argument("a checkpoint's first page must hold its lease");
      const v1::Lease lease = page.lease();
      reply->set_accepted(core_.queue.save_checkpoint(lease, [&](const Checkpoints::Pieces& write) {
        for (write(page.data()); !page.is_last() && reader->Read(&page);) write(page.data());
        return page.is_last();
      }));
    });
  }

  grpc::Status FetchCheckpoint(Context* context, const v1::Lease* request,
                               grpc::ServerWriter<v1::Chunk>* writer) override {
    return handle(core_, context, Role::worker, [&](const Caller&) {
      core_.queue.read_checkpoint(*request, [&](std::string_view piece) {
        v1::Chunk page;
        page.add_data(std::string(piece));
        sender(writer)(page);
      });
    });
  }

 private:
  Core& core_;
};

}  // namespace

std::unique_ptr<grpc::Service> make_work_service(Core& core) { return std::make_unique<WorkService>(core); }

}  // namespace firn::server
