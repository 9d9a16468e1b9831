#include "server/queue/queue.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>
#include <cmath>

#include "model/runs/editions.hpp"
#include "model/solver/loading/test_run.hpp"
#include "server/queue/ahead.hpp"
#include "server/queue/devices.hpp"
#include "server/queue/growth.hpp"
#include "server/results/review.hpp"
#include "server/results/wire.hpp"

namespace firn::server {
namespace {

using storage::Database;

storage::Lease lease_of(const v1::Lease& lease) { return {lease.run(), lease.token()}; }

}  // namespace

void Queue::assign(const storage::Grant& grant, const v1::Worker& worker, int threads,
                   v1::Assignment& assignment) const {
  assignment.mutable_lease()->set_run(grant.lease.run);
  assignment.mutable_lease()->set_token(grant.lease.token);
  assignment.set_study(grant.study);
  assignment.set_memory(grant.memory);
  assignment.set_threads(threads);
  assignment.set_has_checkpoint(checkpoints_.has(grant.lease.run));
  *assignment.mutable_spec() = to_wire(grant.spec);
  spdlog::debug("study {}: run {} leased to {}", grant.study, grant.lease.run, worker.name());
}

double Queue::longest_run(const v1::Worker& worker) {
  if (!worker.has_seconds_left()) return HUGE_VAL;
  return std::max(worker.seconds_left(), most_shifts * worker.time_limit()) / time_safety;
}

void Queue::limit_work(const v1::Worker& worker, double speed, storage::Capacity& capacity) {
  if (!worker.has_seconds_left()) return;
  // Late in its time, a worker might spend all that is left on taking a run up and putting it down.
  const bool is_fresh = 2 * worker.seconds_left() > worker.time_limit();
  capacity.work = (is_fresh ? longest_run(worker) : worker.seconds_left() / time_safety) * speed;
  capacity.work_in_its_time = worker.seconds_left() * speed;
}

Queue::Queue(storage::Store& store, Options options)
    : store_(store),
      options_(std::move(options)),
      checkpoints_(store.directory()),
      memory_({options_.now()}) {}

template <class Change>
auto Queue::write(Change change) {
  try {
    return store_.write(change);
  } catch (const std::runtime_error& error) {
    const auto memory = memory_.lock();
    memory->trouble = error.what();
    memory->trouble_ends = options_.now() + std::chrono::seconds(3);  // workers try again well within that
    throw;
  }
}

std::string Queue::trouble() const {
  const auto memory = memory_.lock();
  return options_.now() < memory->trouble_ends ? memory->trouble : "";
}

WorkerState& Queue::greet(Memory& memory, const v1::Worker& worker) const {
  if (worker.solver_version() != model::numerical_version) {
    throw std::invalid_argument(fmt::format(
        "this worker has solver version {} and the server has {}, so their results would differ; install the "
        "server's version of Firn on the worker",
        worker.solver_version(), model::numerical_version));
  }
  if (worker.id().empty() || worker.cores() < 1 || worker.memory() < 1 ||
      !(worker.updates_per_second() > 0)) {
    throw std::invalid_argument("a worker must state its id, cores, memory and speed");
  }
  if (const v1::Device& device = worker.device();
      worker.has_device() &&
      (device.places() < 1 || device.memory() < 1 || !(device.updates_per_second() > 0))) {
    throw std::invalid_argument("a worker must state its device's places, memory and speed");
  }
  const auto [entry, added] = memory.workers.try_emplace(worker.id());
  if (added) spdlog::info("worker {} joined with {} cores", worker.name(), worker.cores());
  entry->second.worker = worker;
  entry->second.seen = options_.now();
  return entry->second;
}

int Queue::threads_for(const Memory& memory, const v1::AcquireRequest& request, const storage::Grant& grant) {
  // Runs side by side need no synchronisation, so threads go only to cores that would otherwise idle:
  // when the queue is short, or when memory keeps other runs out.
  std::int64_t idle = 0;
  for (const auto& [id, state] : memory.workers) {
    if (state.worker.study() == request.worker().study())
      idle += std::max(0, state.worker.cores() - state.busy_cores);
  }
  const double memory_share =
      static_cast<double>(grant.memory) / static_cast<double>(request.worker().memory());
  const auto wanted = std::max(idle / grant.queued, std::lround(memory_share * request.worker().cores()));
  const Record& settings = grant.spec.settings;
  constexpr double nodes_a_thread = 4000;
  const double useful = std::min(
      settings.number("columns") * settings.number("rows") * settings.number("layers") / nodes_a_thread,
      settings.number("rows") / (4 * settings.number("m")));
  return static_cast<int>(
      std::clamp<std::int64_t>(std::min(wanted, static_cast<std::int64_t>(useful)), 1, request.free_cores()));
}

std::optional<storage::Grant> Queue::lease_for(const v1::Worker& worker, const storage::Capacity& capacity) {
  const CountReservations count = [&](const storage::NextRun& run) {
    return std::ranges::count_if(memory_.lock()->workers, [&](const auto& entry) {
      const std::optional<Reservation>& theirs = entry.second.reservation;
      return entry.first != worker.id() && theirs && theirs->study == run.study &&
             theirs->memory == run.memory;
    });
  };
  std::optional<Reservation> reservation;
  if (const auto memory = memory_.lock(); memory->workers.contains(worker.id()))
    reservation = memory->workers.at(worker.id()).reservation;
  std::optional<storage::Grant> grant =
      write([&](Database& db) { return lease_keeping_room(db, worker, capacity, reservation, count); });
  if (const auto memory = memory_.lock(); memory->workers.contains(worker.id()))
    memory->workers.at(worker.id()).reservation = std::move(reservation);
  return grant;
}

v1::Assignment Queue::acquire(const v1::AcquireRequest& request, std::chrono::milliseconds patience) {
  const v1::Worker& worker = request.worker();
  storage::Capacity capacity{
      .memory = request.free_memory(), .study = worker.study(), .solver_version = worker.solver_version()};
  capacity.understands = [&](const Record& settings) {
    return model::edition_needed(settings) <= worker.edition();
  };
  limit_work(worker, worker.updates_per_second(), capacity);
  if (worker.has_device()) {
    capacity.wants = [&](const Record& settings, int attempts) {
      return !is_for_device(worker, settings, attempts, options_.max_attempts);
    };
  }
  // A busy device soon has room again, which this request does not tell of.
  const auto deadline =
      Clock::now() + (request.free_places() < worker.device().places() ? patience.zero() : patience);

  greet(*memory_.lock(), worker).busy_cores = worker.cores() - request.free_cores();
  v1::Assignment assignment;
  if (request.free_cores() < 1) {
    add_runs_for_device(request, capacity, assignment);
    add_runs_ahead(request, capacity, nullptr, assignment);
    return assignment;
  }
  std::optional<storage::Grant> grant;
  while (true) {
    const std::uint64_t seen = memory_.lock()->announcements;
    grant = lease_for(worker, capacity);
    if (grant) break;
    add_runs_for_device(request, capacity, assignment);
    if (!assignment.for_device().empty()) return assignment;
    auto memory = memory_.lock();
    if (!announced_.wait_until(memory.held(), deadline, [&] { return memory->announcements != seen; }))
      return {};
  }

  int threads = 0;
  {
    const auto memory = memory_.lock();
    WorkerState& state = greet(*memory, worker);
    threads = threads_for(*memory, request, *grant);
    state.busy_cores += threads;
  }
  assign(*grant, worker, threads, assignment);
  assignment.set_alone(is_last_attempt(grant->attempts, options_.max_attempts));
  capacity.memory -= grant->memory;
  if (!assignment.alone()) add_runs_for_device(request, capacity, assignment);
  add_runs_ahead(request, capacity, &*grant, assignment);
  return assignment;
}

void Queue::add_runs_for_device(const v1::AcquireRequest& request, storage::Capacity& free,
                                v1::Assignment& assignment) {
  const v1::Worker& worker = request.worker();
  if (!worker.has_device() || request.free_places() < 1 || greet(*memory_.lock(), worker).reservation) return;
  for (const storage::Grant& grant :
       write([&](Database& db) { return lease_for_device(db, request, free, options_.max_attempts); })) {
    const DeviceShare share = *share_of_device(worker, grant.spec.settings);
    v1::Assignment& run = *assignment.add_for_device();
    assign(grant, worker, std::max(1, worker.cores() * share.places / worker.device().places()), run);
    run.set_places(share.places);
    run.set_device_memory(share.memory);
    free.memory -= grant.memory;
  }
}

void Queue::add_runs_ahead(const v1::AcquireRequest& request, const storage::Capacity& free,
                           const storage::Grant* just_granted, v1::Assignment& assignment) {
  if (request.room_ahead() < 1) return;
  const v1::Worker& worker = request.worker();
  std::int64_t cores = 0;
  bool keeps_room = false;
  for_each_worker([&](const WorkerState& state) {
    cores += state.worker.cores();
    if (state.worker.id() == worker.id()) keeps_room = state.reservation.has_value();
  });
  if (keeps_room || (just_granted != nullptr && !may_wait_on_worker(*just_granted, worker, cores))) return;
  const std::vector<storage::Grant> grants =
      write([&](Database& db) { return lease_ahead(db, worker, free, request.room_ahead(), cores); });
  for (const storage::Grant& grant : grants) assign(grant, worker, 1, *assignment.add_ahead());
}

v1::Orders Queue::report(const v1::WorkerReport& report) {
  if (report.leaving()) {
    // A run that outlasted a time limit without a checkpoint must not be offered to the same limit again and
    // again.
    write([&](Database& db) {
      for (const v1::HeldRun& run : report.runs()) {
        const v1::RunProgress& progress = run.progress();
        const double speed = progress.places() > 0
                                 ? device_speed_of_large_run(report.worker())
                                 : progress.threads() * report.worker().updates_per_second();
        const double limit = report.worker().time_limit();
        const bool had_a_shift = limit > 0 && time_safety * progress.seconds() >= limit;
        raise_work(db, lease_of(run.lease()), progress.seconds() * speed * (had_a_shift ? most_shifts : 1));
      }
    });
    if (!report.worker().id().empty()) release_leases(report.worker().id());
    spdlog::info("worker {} left", report.worker().name());
    const auto memory = memory_.lock();
    memory->workers.erase(report.worker().id());
    return {};
  }
  if (report.resumed())
    forgive([&](const storage::LeasedRun& run) { return run.worker_id == report.worker().id(); });
  v1::Orders orders;
  store_.read([&](Database& db) {
    for (const v1::HeldRun& run : report.runs()) {
      if (!lease_holds(db, lease_of(run.lease()))) *orders.add_abandon() = run.lease();
    }
  });
  const auto memory = memory_.lock();
  WorkerState& state = greet(*memory, report.worker());
  memory->suspended.erase(report.worker().id());
  if (report.suspending()) memory->suspended.insert(report.worker().id());
  state.runs = report.runs_size();
  state.busy_cores = 0;
  state.busy_device_memory = 0;
  for (const v1::HeldRun& run : report.runs()) {
    state.busy_cores += run.progress().threads();
    state.busy_device_memory += run.progress().device_memory();
    memory->renewals[lease_of(run.lease())] = {state.seen,
                                               std::make_shared<const v1::RunProgress>(run.progress())};
  }
  return orders;
}

bool Queue::finish(const v1::Outcome& outcome) {
  const storage::Lease lease = lease_of(outcome.lease());
  const storage::RunResult result = from_wire(outcome.result());
  std::string error = outcome.error();
  if (const std::string flaw = flaw_in(result); error.empty() && !flaw.empty())
    error = "its result is unusable: " + flaw;
  std::string study;
  bool grown = false;
  const bool accepted = write([&](Database& db) {
    study = study_of_run(db, lease.run);
    if (!error.empty()) return fail_run(db, lease, error);
    const bool finished = finish_run(db, lease, result, outcome.places());
    if (finished) review_result(db, lease.run, result);
    grown = grow_due_points(db);
    return finished;
  });
  if (grown) announce_work();
  if (accepted && error.empty()) checkpoints_.remove(lease.run);
  if (!accepted) {
    spdlog::warn("study {}: run {} came back under a void lease and was ignored", study, lease.run);
  } else if (error.empty()) {
    spdlog::info("study {}: run {} done", study, lease.run);
  } else {
    spdlog::warn("study {}: run {} failed: {}", study, lease.run, error);
  }
  return accepted;
}

bool Queue::save_checkpoint(const v1::Lease& lease,
                            const std::function<bool(const Checkpoints::Pieces&)>& receive) {
  return holds(lease) && checkpoints_.save(lease.run(), [&](const Checkpoints::Pieces& write) {
    return receive(write) && holds(lease);
  });
}

void Queue::read_checkpoint(const v1::Lease& lease, const Checkpoints::Pieces& send) {
  if (holds(lease)) checkpoints_.read(lease.run(), send);
}

bool Queue::holds(const v1::Lease& lease) {
  return store_.read([&](Database& db) { return lease_holds(db, lease_of(lease)); });
}

// Those of runs that were deleted, or finished by an import. A run that may be retried keeps its own.
void Queue::drop_needless_checkpoints() {
  for (const std::int64_t run : checkpoints_.runs()) {
    const std::string state = store_.read([&](Database& db) { return run_state(db, run); });
    if (state.empty() || state == "done") checkpoints_.remove(run);
  }
}

void Queue::expire_leases() {
  drop_needless_checkpoints();
  const std::vector<storage::LeasedRun> leased = store_.read(storage::leased_runs);
  std::vector<std::pair<storage::LeasedRun, bool>> expired;  // and whether the run is free of blame
  {
    const auto memory = memory_.lock();
    const Clock::time_point now = options_.now();
    // If this server was frozen, the silence was not the workers'.
    const bool stalled = now - std::exchange(memory->last_expiry, now) > options_.lease / 2;
    for (auto& [id, state] : memory->workers) state.seen = stalled ? now : state.seen;
    std::erase_if(memory->workers,
                  [&](const auto& entry) { return now - entry.second.seen > options_.lease; });
    std::map<storage::Lease, Renewal> current;
    for (const storage::LeasedRun& run : leased) {
      Renewal& renewal = current[run.lease] =
          std::move(memory->renewals.try_emplace(run.lease, Renewal{now}).first->second);
      if (stalled) renewal.at = now;
      // It pays to wait for a suspended run for as long as it would take to compute it again.
      const bool suspended = memory->suspended.contains(run.worker_id);
      const std::chrono::duration<double> grace(suspended && renewal.progress ? renewal.progress->seconds()
                                                                              : 0);
      if (now - renewal.at <= options_.lease + grace) continue;
      // A worker that is there but silent about a lease never received it.
      const auto worker = memory->workers.find(run.worker_id);
      const bool present = worker != memory->workers.end() && now - worker->second.seen < options_.lease / 2;
      expired.emplace_back(run, present || suspended);
    }
    memory->renewals = std::move(current);
    std::erase_if(memory->suspended, [&](const std::string& id) {
      return !memory->workers.contains(id) &&
             std::ranges::count(leased, id, &storage::LeasedRun::worker_id) == 0;
    });
  }
  if (expired.empty()) return;
  std::vector<storage::LeasedRun> charged;
  write([&](Database& db) {
    for (const auto& [run, blameless] : expired) {
      if (!(blameless ? release_run(db, run.lease) : expire_run(db, run.lease, options_.max_attempts)))
        continue;
      if (!blameless) charged.push_back(run);
      spdlog::warn("study {}: run {} lost its lease on worker {}", study_of_run(db, run.lease.run),
                   run.lease.run, run.worker);
    }
  });
  {
    constexpr std::size_t most_remembered = 10'000;
    const auto memory = memory_.lock();
    std::ranges::move(charged, std::back_inserter(memory->charged));
    while (memory->charged.size() > most_remembered) memory->charged.pop_front();
  }
  announce_work();
}

void Queue::forgive(const std::function<bool(const storage::LeasedRun&)>& is_excused) {
  std::vector<std::int64_t> runs;
  std::erase_if(memory_.lock()->charged, [&](const storage::LeasedRun& run) {
    const bool excused = is_excused(run);
    if (excused) runs.push_back(run.lease.run);
    return excused;
  });
  if (runs.empty()) return;
  write([&](Database& db) {
    for (const std::int64_t run : runs) forgive_attempt(db, run);
  });
  announce_work();
}

void Queue::note_suspended(const std::function<bool(const std::string& name)>& is_suspended) {
  for (const storage::LeasedRun& run : store_.read(storage::leased_runs)) {
    if (is_suspended(run.worker)) memory_.lock()->suspended.insert(run.worker_id);
  }
  forgive([&](const storage::LeasedRun& run) { return is_suspended(run.worker); });
}

void Queue::release_leases(const std::string& worker_id) {
  write([&](Database& db) {
    for (const storage::LeasedRun& run : leased_runs(db)) {
      if (worker_id.empty() ? run.worker_id.starts_with("local:") : run.worker_id == worker_id)
        release_run(db, run.lease);
    }
  });
  announce_work();
}

void Queue::announce_work() {
  const auto memory = memory_.lock();
  ++memory->announcements;
  announced_.notify_all();
}

void Queue::for_each_worker(const std::function<void(const WorkerState&)>& visit) const {
  const auto memory = memory_.lock();
  for (const auto& [id, state] : memory->workers) visit(state);
}

std::vector<WorkerState> Queue::workers() const {
  std::vector<WorkerState> states;
  for_each_worker([&](const WorkerState& state) { states.push_back(state); });
  return states;
}

std::vector<std::shared_ptr<const v1::RunProgress>> Queue::progress(
    const std::vector<storage::ActiveRun>& runs) const {
  std::vector all(runs.size(), std::make_shared<const v1::RunProgress>());
  const auto memory = memory_.lock();
  for (std::size_t i = 0; i < runs.size(); ++i) {
    const auto found = memory->renewals.find(runs[i].lease);
    if (found != memory->renewals.end() && found->second.progress) all[i] = found->second.progress;
    if (!memory->suspended.contains(runs[i].worker_id)) continue;
    const auto halted = std::make_shared<v1::RunProgress>(*all[i]);
    halted->set_phase("suspended");
    all[i] = halted;
  }
  return all;
}

}  // namespace firn::server
