#include "server/slurm/scaler.hpp"

#include <spdlog/spdlog.h>

#include <thread>

#include "common/machine.hpp"
#include "common/process.hpp"
#include "common/rpc/endpoint.hpp"
#include "server/core.hpp"
#include "server/queue/devices.hpp"
#include "server/slurm/commands.hpp"
#include "server/slurm/demand.hpp"
#include "server/slurm/policy.hpp"

namespace firn::server::slurm {
namespace {

using namespace std::chrono_literals;

// What the request threads see of the Scaler.
struct Board {
  std::mutex mutex;
  std::string summary, trouble;
  bool all_wait = false;
  std::map<std::string, std::string> misfits;
  std::atomic<bool> resume = false;
} board;

Contact contact_for(const Core& core, const Settings& settings, const std::string& address) {
  rpc::HostPort server = rpc::HostPort::parse(settings.server.empty() ? address : settings.server);
  if (server.host == "0.0.0.0" || server.host == "::") server.host = host_name();
  if (server.loopback() && settings.server.empty())
    spdlog::warn("Slurm: only jobs on this machine can reach {}; use --listen 0.0.0.0:PORT --tls", address);
  Contact contact{server.text(), core.store.directory() / "worker.token", settings.certificate,
                  core.tls.has_value()};
  if (core.tls && core.settings.tls_certificate.empty()) contact.certificate = core.tls->certificate;
  return contact;
}

}  // namespace

class Scaler::Loop {
 public:
  Loop(Core& core, Settings settings, const std::string& address)
      : core_(core),
        settings_(std::move(settings)),
        directory_(settings_, core.store.directory(), contact_for(core, settings_, address)),
        // A worker's clock has run for a moment when it first asks for a run.
        size_{.memory = settings_.run_memory(),
              .seconds = (settings_.worker_seconds() - 2) * Queue::most_shifts / Queue::time_safety} {
    spdlog::info("Slurm: jobs are named {}, and log to {}", directory_.job_name(),
                 directory_.path().string());
    // Apart, because a worker can come and go while a command waits for a busy controller.
    watcher_ = std::thread([this] {
      for (; !stopping_; std::this_thread::sleep_for(50ms)) watch_workers();
    });
    stepper_ = std::thread([this] { run(); });
  }

  ~Loop() {
    stopping_ = true;
    watcher_.join();
    stepper_.join();
  }

 private:
  void watch_workers() {
    for (const WorkerState& state : core_.queue.workers()) {
      const std::optional<JobId> job = directory_.job_of(state.worker.name());
      if (!job) continue;
      const std::lock_guard lock(mutex_);
      workers_[*job] = workers_[*job] || state.busy_cores > 0 || state.runs > 0;
      // The newest job tells best what the next will be like.
      if (*job <= measured_job_) continue;
      measured_job_ = *job;
      size_.memory = state.worker.memory();
      size_.updates_per_second =
          std::max(state.worker.updates_per_second(), device_speed_of_large_run(state.worker));
    }
  }

  // Until a job has reported, this machine stands in for the nodes.
  void guess_speed() {
    try {
      const double speed = std::stod(output_of({sibling_program("firn-worker"), "--speed"}, stopping_));
      const std::lock_guard lock(mutex_);
      if (measured_job_ == 0) size_.updates_per_second = speed;
    } catch (const std::exception& error) {
      spdlog::warn("Slurm: the first job will tell how long runs take ({})", error.what());
    }
  }

  void run() {
    if (!settings_.gpu) guess_speed();
    while (!stopping_) {
      if (board.resume.exchange(false)) policy_.resume();
      try {
        step();
      } catch (const std::exception& error) {
        spdlog::error("Slurm: {}", error.what());
      }
      const auto next = Clock::now() + std::chrono::duration<double>(settings_.poll_seconds);
      while (!stopping_ && !board.resume && Clock::now() < next) std::this_thread::sleep_for(20ms);
    }
  }

  void step() {
    const auto backlog = core_.store.read(
        [&](storage::Database& db) { return storage::backlog(db, settings_.cores * settings_.max_jobs); });
    std::unique_lock lock(mutex_);
    Demand demand = demand_for(size_, backlog);
    lock.unlock();
    policy_.step(Clock::now(), demand.runs);
    if (stopping_) return;
    if (const std::set<JobId> suspended = policy_.suspended(); !suspended.empty()) {
      core_.queue.note_suspended([&](const std::string& worker) {
        return suspended.contains(directory_.job_of(worker).value_or(0));
      });
    }

    const std::lock_guard posting(board.mutex);
    const std::string summary = "Slurm: " + policy_.summary();
    const std::string trouble = policy_.trouble().empty() ? "" : "Slurm: " + policy_.trouble();
    if (std::exchange(board.summary, summary) != summary) spdlog::info("{}", summary);
    if (std::exchange(board.trouble, trouble) != trouble && !trouble.empty()) spdlog::warn("{}", trouble);
    board.all_wait = policy_.all_wait();
    board.misfits = std::move(demand.misfits);
  }

  Policy::Workers take_workers() {
    const std::lock_guard lock(mutex_);
    return std::exchange(workers_, {});
  }

  Core& core_;
  const Settings settings_;
  const JobDirectory directory_;
  std::atomic<bool> stopping_ = false;
  Commands commands_{settings_, directory_, stopping_};
  Policy policy_{settings_, commands_, [this] { return take_workers(); }};

  std::mutex mutex_;  // for the next three
  Policy::Workers workers_;
  JobSize size_;
  JobId measured_job_ = 0;

  std::thread watcher_, stepper_;
};

Scaler::Scaler(Core& core, const Settings& settings, const std::string& address)
    : loop_(settings.enabled ? std::make_unique<Loop>(core, settings, address) : nullptr) {}

Scaler::~Scaler() = default;

std::vector<std::string> status_notes() {
  const std::lock_guard lock(board.mutex);
  std::vector<std::string> notes = {board.summary, board.trouble};
  for (const auto& [study, reason] : board.misfits) notes.push_back("Slurm: " + reason);
  std::erase(notes, "");
  return notes;
}

std::vector<std::string> hindrances(const std::string& study) {
  const std::lock_guard lock(board.mutex);
  std::vector<std::string> notes;
  if (board.all_wait) notes.push_back(board.summary);
  if (!board.trouble.empty()) notes.push_back(board.trouble);
  if (board.misfits.contains(study)) notes.push_back("Slurm: " + board.misfits.at(study));
  return notes;
}

void resume() { board.resume = true; }

}  // namespace firn::server::slurm
