#include <spdlog/spdlog.h>

#include <semaphore>
#include <thread>

#include "common/rpc/wire.hpp"
#include "firn/v1/studies.grpc.pb.h"
#include "server/queue/growth.hpp"
#include "server/queue/status.hpp"
#include "server/results/fields.hpp"
#include "server/results/packing.hpp"
#include "server/results/stored.hpp"
#include "server/results/tables.hpp"
#include "server/results/wire.hpp"
#include "server/rpc/handler.hpp"
#include "server/slurm/scaler.hpp"
#include "server/submission.hpp"
#include "storage/piecewise.hpp"

namespace firn::server {
namespace {

using Context = grpc::ServerContext;
using storage::Database;

class StudiesService final : public v1::Studies::Service {
 public:
  explicit StudiesService(Core& core) : core_(core), watchers_(core.settings.max_watchers) {}

  grpc::Status Parse(Context* context, const v1::StudyFile* file, v1::ParsedStudy* reply) override {
    return as_user(context, [&](const Caller&) { *reply = parse_study_file(core_, *file); });
  }

  grpc::Status Check(Context* context, grpc::ServerReader<v1::SubmitRequest>* reader,
                     v1::Plan* plan) override {
    return as_user(context, [&](const Caller&) { *plan = check_study(core_, read_whole(context, reader)); });
  }

  grpc::Status Submit(Context* context, grpc::ServerReader<v1::SubmitRequest>* reader,
                      v1::Plan* plan) override {
    return as_user(context, [&](const Caller& caller) {
      *plan = submit_study(core_, caller, read_whole(context, reader));
    });
  }

  grpc::Status Resolve(Context* context, grpc::ServerReader<v1::ResolveRequest>* reader,
                       v1::Resolved* reply) override {
    return as_user(context, [&](const Caller&) { *reply = resolve_run(core_, read_whole(context, reader)); });
  }

  grpc::Status Status(Context* context, const v1::StudyName* request, v1::StatusReply* reply) override {
    return as_user(context, [&](const Caller&) {
      for (const std::string& note : slurm::status_notes()) reply->add_notes(note);
      constexpr std::int64_t most_points = 2000;
      const bool one = !request->name().empty();
      core_.store.read([&](Database& db) {
        const Outlook outlook(db);
        for (const storage::Study& study :
             one ? std::vector{require_study(db, request->name())} : list_studies(db)) {
          v1::StudyStatus& status = *reply->add_studies() =
              study_status(db, core_.queue, outlook, study, one ? Detail::runs : Detail::counts);
          add_precision(db, study, one ? most_points : 0, status);
        }
      });
    });
  }

  grpc::Status Watch(Context* context, const v1::StudyName* request,
                     grpc::ServerWriter<v1::StudyStatus>* writer) override {
    return as_user(context, [&](const Caller&) {
      if (!watchers_.try_acquire()) {
        throw Exhausted(
            fmt::format("{} clients are watching already, which is the server's limit; use 'firn status'",
                        core_.settings.max_watchers));
      }
      const std::unique_ptr<Watchers, void (*)(Watchers*)> place(&watchers_,
                                                                 [](Watchers* all) { all->release(); });
      Clock::time_point heard = Clock::now();
      for (int pause = 20;; pause = std::min(250, pause + 20)) {
        v1::StudyStatus status = status_since(heard, request->name());
        heard = Clock::now();
        for (const std::string& note : slurm::hindrances(request->name())) status.add_notes(note);
        sender(writer)(status);
        if (status.queued() + status.running() == 0) return;
        std::this_thread::sleep_for(std::chrono::milliseconds(pause));
        if (core_.stopping) throw Unavailable("the server is stopping");
        authorize(core_, *context, Role::user);
      }
    });
  }

  grpc::Status Cancel(Context* context, const v1::StudyName* request, v1::Changed* reply) override {
    return change(context, request->name(), "cancelled", &storage::Piecewise::cancel, reply);
  }

  grpc::Status Retry(Context* context, const v1::StudyName* request, v1::Changed* reply) override {
    return change(context, request->name(), "retried", &storage::Piecewise::retry, reply);
  }

  grpc::Status Delete(Context* context, const v1::StudyName* request, v1::Changed* reply) override {
    return change(context, request->name(), "deleted", &storage::Piecewise::remove, reply);
  }

  grpc::Status Results(Context* context, const v1::ResultsRequest* request,
                       grpc::ServerWriter<v1::Table>* writer) override {
    return as_user(context, [&](const Caller&) {
      core_.store.read([&](Database& db) {
        const Selection selection(db, {request->studies().begin(), request->studies().end()},
                                  {request->where().begin(), request->where().end()});
        const SendPage send = packing(request->packed(), pausing(db, sender(writer)));
        if (request->curves() || request->events()) {
          if (request->summary() || !request->columns().empty() || (request->curves() && request->events()))
            throw std::invalid_argument(
                "curves have their own columns, and so have events; ask for no others, and for no summary");
          return (request->curves() ? send_curves : send_events)(db, selection, send);
        }
        if (!request->summary())
          return send_runs(selection, {request->columns().begin(), request->columns().end()}, send);
        if (!request->columns().empty())
          throw std::invalid_argument("a summary has its own columns; drop --columns or --summary");
        send_summary(selection, send);
      });
    });
  }

  grpc::Status GetStudy(Context* context, const v1::StudyName* request, v1::Study* reply) override {
    return as_user(context, [&](const Caller&) {
      *reply = core_.store.read(
          [&](Database& db) { return definition_of(db, require_study(db, request->name()).id); });
    });
  }

  grpc::Status GetRun(Context* context, const v1::RunRequest* request,
                      grpc::ServerWriter<v1::StoredRun>* writer) override {
    return as_user(context, [&](const Caller&) {
      v1::StoredRun run;
      const storage::RunResult result = core_.store.read([&](Database& db) {
        *run.mutable_spec() = to_wire(load_spec(db, request->run()));
        run.set_state(run_state(db, request->run()));
        return load_result(db, request->run(), request->with_maps());
      });
      *run.mutable_result() = to_wire(result);
      sender(writer)(run);
      for (const bool at_peak : {true, false}) {
        rpc::in_pages(at_peak ? result.peak_damage : result.final_damage, [&](std::string piece) {
          v1::StoredRun page;
          *(at_peak ? page.mutable_result()->add_peak_damage() : page.mutable_result()->add_final_damage()) =
              std::move(piece);
          sender(writer)(page);
        });
      }
    });
  }

  grpc::Status GetArray(Context* context, const v1::ArrayName* request,
                        grpc::ServerWriter<v1::Array>* writer) override {
    return as_user(context, [&](const Caller&) { send_array(core_, request->digest(), writer); });
  }

  grpc::Status GetField(Context* context, const v1::FieldRequest* request,
                        grpc::ServerWriter<v1::Array>* writer) override {
    return as_user(context, [&](const Caller&) {
      const Field field =
          core_.analyses.take([&] { return field_of(core_.store, request->run(), request->name()); });
      v1::Array array;
      if (field.lattice.dimensions == 3) array.add_shape(field.lattice.layers);
      array.add_shape(field.lattice.rows);
      array.add_shape(field.lattice.columns);
      array.mutable_values()->Add(field.values.begin(), field.values.end());
      rpc::in_pages(array, sender(writer));
    });
  }

  grpc::Status Describe(Context* context, const v1::Empty*, v1::Table* reply) override {
    return as_user(context, [&](const Caller&) { *reply = reference_table(); });
  }

 private:
  using Watchers = std::counting_semaphore<>;
  struct Latest {
    Clock::time_point begun;
    v1::StudyStatus status;
  };

  grpc::Status as_user(Context* context, const std::function<void(const Caller&)>& work) {
    return handle(core_, context, Role::user, work);
  }

  v1::StudyStatus status_of(const std::string& name) {
    return core_.store.read([&](Database& db) {
      return study_status(db, core_.queue, Outlook(db), require_study(db, name), Detail::runs);
    });
  }

  // Any that was begun after `time`, so that a study's many watchers cost little more than one.
  v1::StudyStatus status_since(Clock::time_point time, const std::string& name) {
    if (const auto latest = latest_.lock(); latest->contains(name) && latest->at(name).begun > time)
      return latest->at(name).status;
    const Latest fresh{Clock::now(), status_of(name)};
    const auto latest = latest_.lock();
    std::erase_if(*latest, [&](const auto& entry) {
      return fresh.begun - entry.second.begun > std::chrono::seconds(1);
    });
    (*latest)[name] = fresh;
    return fresh.status;
  }

  grpc::Status change(Context* context, const std::string& name, const char* verb,
                      std::int64_t (storage::Piecewise::*apply)(std::int64_t) const, v1::Changed* reply) {
    return as_user(context, [&](const Caller& caller) {
      const storage::Study study = core_.store.read([&](Database& db) { return require_study(db, name); });
      caller.require_control_of(study);
      reply->set_runs(std::invoke(apply, storage::Piecewise(core_.store), study.id));
      core_.queue.announce_work();
      if (apply == &storage::Piecewise::retry) slurm::resume();
      spdlog::info("study {}: {} by {}", name, verb, caller.name);
    });
  }

  Core& core_;
  Watchers watchers_;
  Guarded<std::map<std::string, Latest>> latest_;  // by study
};

}  // namespace

std::unique_ptr<grpc::Service> make_studies_service(Core& core) {
  return std::make_unique<StudiesService>(core);
}

}  // namespace firn::server
