#include "server/queue/status.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "common/format.hpp"
#include "common/rpc/wire.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/editions.hpp"
#include "server/queue/devices.hpp"
#include "storage/aims.hpp"

namespace firn::server {
namespace {

// The workers that would take a study's runs. Where a device would, its places count as the cores.
struct Fleet {
  double cores = 0;
  double speed = 0;  // of all cores together
  std::int64_t largest_memory = 0;
  double largest_work = 0;
  bool dedicated = false;
  int edition = 0;
  std::string keeping_room;  // one that does so for this study
  std::int64_t room = 0;
  std::vector<std::string> device_troubles;
};

Fleet fleet_for(const Queue& queue, const std::string& study, const std::optional<Record>& run) {
  Fleet fleet;
  queue.for_each_worker([&](const WorkerState& state) {
    const v1::Worker& worker = state.worker;
    if (!worker.study().empty() && worker.study() != study) return;
    fleet.dedicated = fleet.dedicated || !worker.study().empty();
    fleet.edition = std::max(fleet.edition, worker.edition());
    if (state.reservation && state.reservation->study == study && state.reservation->memory > fleet.room) {
      fleet.keeping_room = worker.name();
      fleet.room = state.reservation->memory;
    }
    if (!worker.device_trouble().empty())
      fleet.device_troubles.push_back(
          fmt::format("on the worker {}, {}", worker.name(), worker.device_trouble()));
    const bool on_device = run && share_of_device(worker, *run);
    fleet.cores += on_device ? worker.device().places() : worker.cores();
    fleet.speed += on_device ? device_speed(worker) : worker.cores() * worker.updates_per_second();
    fleet.largest_memory = std::max(fleet.largest_memory, worker.memory());
    const double speed = on_device ? device_speed_of_large_run(worker) : worker.updates_per_second();
    fleet.largest_work = std::max(fleet.largest_work, Queue::longest_run(worker) * speed);
  });
  return fleet;
}

std::string state_of(const storage::Study& study) {
  if (study.running > 0) return "running";
  if (study.queued > 0) return "queued";
  if (study.cancelled > 0) return "cancelled";
  return study.failed > 0 ? "failed" : "done";
}

void explain_waiting(storage::Database& database, const storage::Study& study, const Fleet& fleet,
                     v1::StudyStatus& status) {
  if (fleet.cores == 0) {
    status.add_notes(
        "no worker is connected; unless Slurm is to start one, use firn-worker, or 'firn wait' on a local "
        "store");
    return;
  }
  if (fleet.edition < model::latest_edition()) {
    status.add_notes(
        "every worker is of an older Firn, and takes no run that uses a newer parameter; install the "
        "server's version");
  }
  if (fleet.room > 0) {
    status.add_notes(
        fmt::format("a run waits for {} of memory; the worker {} keeps room for it, and starts it when its "
                    "earlier runs have ended",
                    memory_text(static_cast<double>(fleet.room)), fleet.keeping_room));
  }
  std::int64_t memory = 0;
  std::int64_t work = 0;
  for (const storage::SizeClass& size : queued_sizes(database, study.id)) {
    memory = std::max(memory, size.memory);
    work = std::max(work, size.work);
  }
  if (memory > fleet.largest_memory) {
    status.add_notes(fmt::format(
        "some runs fit no worker: they need up to {} of memory, and the largest worker has {}; "
        "connect a larger one, or reduce the size or m",
        memory_text(static_cast<double>(memory)), memory_text(static_cast<double>(fleet.largest_memory))));
  }
  if (static_cast<double>(work) > fleet.largest_work) {
    status.add_notes(fmt::format("some runs fit no worker: they need a worker whose time limit is {} or more",
                                 duration_text(Queue::time_safety / Queue::most_shifts *
                                               static_cast<double>(work) * fleet.cores / fleet.speed)));
  }
}

}  // namespace

v1::StudyStatus study_status(storage::Database& database, const Queue& queue, const Outlook& outlook,
                             const storage::Study& study, Detail detail) {
  constexpr int most_shown = 16;
  v1::StudyStatus status;
  status.set_name(study.name);
  status.set_owner(study.owner);
  status.set_priority(study.priority);
  status.set_submitted_at(study.submitted_at);
  status.set_state(state_of(study));
  status.set_runs(study.runs());
  status.set_queued(study.queued);
  status.set_running(study.running);
  status.set_done(study.done);
  status.set_failed(study.failed);
  status.set_cancelled(study.cancelled);
  if (study.failed > 0) {
    for (const std::string& reason : failure_reasons(database, study.id)) status.add_notes(reason);
  }
  if (study.queued + study.running == 0) return status;

  if (const std::string trouble = queue.trouble(); !trouble.empty()) status.add_notes(trouble);
  const Fleet fleet = fleet_for(queue, study.name, settings_at_hand(database, study.id));
  for (const std::string& trouble : fleet.device_troubles) status.add_notes(trouble);
  if (study.queued > 0) explain_waiting(database, study, fleet, status);
  const double nominal_pace = fleet.cores / fleet.speed;
  const double seconds_a_unit = pace_of(study, nominal_pace);
  double core_seconds = fleet.dedicated || study.queued == 0
                            ? study.queued_work * seconds_a_unit
                            : outlook.core_seconds_until_empty(study, nominal_pace);
  const storage::Reserve planned = planned_runs(database, study.id);
  status.set_further_runs(planned.runs);
  core_seconds += planned.work * seconds_a_unit;
  double longest = 0;
  const std::vector<storage::ActiveRun> runs = active_runs(database, study.id);
  const auto reports = queue.progress(runs);
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const storage::ActiveRun& run = runs[i];
    const v1::RunProgress& progress = *reports[i];
    const bool shown =
        detail != Detail::counts && status.active_size() < most_shown && progress.phase() != "waiting";
    const double threads = std::max({1, progress.threads(), progress.places()});
    const double left =
        std::max(0.1 * run.work * seconds_a_unit, run.work * seconds_a_unit - progress.seconds() * threads);
    core_seconds += left;
    longest = std::max(longest, left / threads);
    if (!shown) continue;
    v1::RunningRun& active = *status.add_active();
    active.set_run(run.lease.run);
    active.set_worker(run.worker);
    const std::string label =
        model::point_label(study.axes, load_point(database, study.id, run.point, study.axes));
    active.set_label(fmt::format("{}{}#{}", label, label.empty() ? "" : " ", run.realization));
    *active.mutable_progress() = progress;
    if (detail != Detail::curves) active.mutable_progress()->clear_curve();
  }
  if (fleet.cores > 0) status.set_seconds_left(std::max(longest, core_seconds / fleet.cores));
  return status;
}

v1::Table workers_table(const Queue& queue) {
  v1::Table table;
  rpc::add_columns(table, {"name", "cores", "busy_cores", "runs", "memory", "simd_target",
                           "updates_per_second", "seconds_since_seen", "seconds_left", "device",
                           "device_memory", "busy_device_memory", "device_updates_per_second"});
  for (v1::Column& column : *table.mutable_columns()) {
    if (!column.name().ends_with("memory")) continue;
    column.set_handy_unit("GiB");
    column.set_handy_scale(1 << 30);
  }
  std::vector<WorkerState> workers = queue.workers();
  std::sort(workers.begin(), workers.end(),
            [](const auto& a, const auto& b) { return a.worker.name() < b.worker.name(); });
  for (const WorkerState& state : workers) {
    const v1::Worker& worker = state.worker;
    const auto silence = std::chrono::duration_cast<std::chrono::seconds>(Clock::now() - state.seen);
    const auto of_device = [&](const Value& value) { return worker.has_device() ? value : Value(); };
    if (!worker.device_trouble().empty()) table.add_notes(worker.name() + ": " + worker.device_trouble());
    rpc::add_row(table,
                 {worker.name(), double(worker.cores()), double(state.busy_cores), double(state.runs),
                  static_cast<double>(worker.memory()), worker.simd_target(), worker.updates_per_second(),
                  static_cast<double>(silence.count()),
                  worker.has_seconds_left() ? Value(worker.seconds_left()) : Value(),
                  of_device(worker.device().name()), of_device(static_cast<double>(worker.device().memory())),
                  of_device(static_cast<double>(state.busy_device_memory)),
                  of_device(worker.device().updates_per_second())});
  }
  if (workers.empty()) table.add_notes("no worker is connected");
  return table;
}

}  // namespace firn::server
