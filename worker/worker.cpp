#include "worker/worker.hpp"

#include <spdlog/spdlog.h>

#include <algorithm>

#include "common/posix.hpp"

namespace firn::worker {

using namespace std::chrono_literals;
using Seconds = std::chrono::duration<double>;
using Stage = Job::Stage;

Worker::Worker(const rpc::Endpoint& endpoint, Options options)
    : options_(std::move(options)), client_(endpoint) {}

v1::Worker Worker::identity() const {
  v1::Worker identity = options_.identity;
  if (options_.gpu != nullptr) options_.gpu->describe(identity);
  identity.set_time_limit(options_.time_limit);
  if (options_.time_limit > 0)
    identity.set_seconds_left(options_.time_limit - Seconds(suspension_.now() - started_).count());
  return identity;
}

bool Worker::try_call(const std::function<void()>& call) {
  try {
    call();
    return true;
  } catch (const std::invalid_argument&) {
    const std::lock_guard lock(mutex_);
    refusal_ = std::current_exception();
  } catch (const std::exception& error) {
    const std::lock_guard lock(mutex_);
    if (last_complaint_ == Clock::time_point() || Clock::now() - last_complaint_ > 60s) {
      spdlog::warn("{}; trying again", error.what());
      last_complaint_ = Clock::now();
    }
  }
  return false;
}

bool Worker::time_to_leave() {
  const std::lock_guard lock(mutex_);
  if (!jobs_.empty()) last_busy_ = suspension_.now();
  const auto passed = [&](double limit, Clock::time_point since) {
    return limit > 0 && Seconds(suspension_.now() - since).count() > limit;
  };
  return stop_requested() || refusal_ || passed(options_.idle_seconds, last_busy_) ||
         passed(options_.time_limit, started_);
}

// Returns a job that has just got its cores or its device, or null. Call with the mutex held.
Job* Worker::start_next_job() {
  int cores = options_.identity.cores();
  for (const Job& job : jobs_)
    cores -= job.stage() == Stage::computing && !job.is_on_device() ? job.assignment().threads() : 0;
  const auto next = std::ranges::find_if(jobs_, [&](const Job& job) {
    return job.stage() == Stage::waiting && (cores > 0 || job.is_on_device());
  });
  if (stopping_ || next == jobs_.end()) return nullptr;
  // A job that must be alone is the last in the list.
  if (next->assignment().alone() && jobs_.size() > 1) return nullptr;
  next->start();
  return &*next;
}

// One thread goes on from job to job, since a new one might wait for a core for as long as a brief run takes.
void Worker::compute_from(Job* job) {
  while (job != nullptr) {
    job->compute();
    const std::lock_guard lock(mutex_);
    job->hand_over();
    ++jobs_computed_;
    job = start_next_job();
  }
  changed_.notify_all();
}

// Starts and clears away jobs, and says what there is room for. Call with the mutex held.
std::optional<v1::AcquireRequest> Worker::tend_jobs() {
  // Enough to outlast a slow commit.
  constexpr int runs_ahead_a_core = 32;
  jobs_.remove_if([](const Job& job) { return job.stage() == Stage::over; });
  computers_.remove_if([](std::future<void>& thread) {
    if (thread.wait_for(0s) != std::future_status::ready) return false;
    thread.get();
    return true;
  });
  while (Job* job = start_next_job())
    computers_.push_back(std::async(std::launch::async, &Worker::compute_from, this, job));
  int cores = options_.identity.cores();
  std::int64_t memory = options_.identity.memory();
  v1::AcquireRequest request;
  const v1::Device& device = (*request.mutable_worker() = identity()).device();
  int places = device.places();
  std::int64_t device_memory = device.memory();
  bool exclusive = false;
  int waiting = 0;
  for (const Job& job : jobs_) {
    const Stage stage = job.stage();
    if (stage > Stage::computing) continue;
    waiting += stage == Stage::waiting ? 1 : 0;
    exclusive = exclusive || job.assignment().alone();
    cores -= job.is_on_device() ? 0 : job.assignment().threads();
    memory -= job.assignment().memory();
    // Also for a run that the device has failed, or such runs would pile up.
    places -= job.assignment().places();
    device_memory -= job.assignment().device_memory();
  }
  const int most_ahead = runs_ahead_a_core * options_.identity.cores();
  const bool wants_more = cores > 0 || places > 0 || (runs_are_brief_ && waiting <= most_ahead / 2);
  // Results that the server cannot take must not pile up.
  const int most_begun = (runs_are_brief_ ? most_ahead : 4 * options_.identity.cores()) + 4 * device.places();
  if (exclusive || suspending() || !wants_more || std::ssize(jobs_) - waiting > most_begun)
    return std::nullopt;
  request.set_free_places(std::max(0, places));
  request.set_free_device_memory(device_memory);
  request.set_free_cores(std::max(0, cores));
  request.set_free_memory(memory);
  request.set_room_ahead(most_ahead - waiting);
  return request;
}

void Worker::take_runs() {
  const auto hold = [this](v1::Assignment& assignment) {
    Gpu* const gpu = assignment.places() > 0 ? options_.gpu : nullptr;
    jobs_.emplace_back(client_, suspension_, gpu, std::move(assignment), options_.checkpoint_seconds,
                       [this] { changed_.notify_all(); });
  };
  while (!time_to_leave()) {
    std::unique_lock lock(mutex_);
    const std::optional<v1::AcquireRequest> request = tend_jobs();
    if (!request) {
      changed_.wait_for(lock, 20ms);
      continue;
    }
    const std::uint64_t computed = jobs_computed_;
    lock.unlock();
    v1::Assignment assignment;
    if (!try_call([&] { assignment = client_.acquire(*request); })) std::this_thread::sleep_for(200ms);
    google::protobuf::RepeatedPtrField<v1::Assignment> ahead = std::move(*assignment.mutable_ahead());
    google::protobuf::RepeatedPtrField<v1::Assignment> for_device =
        std::move(*assignment.mutable_for_device());
    lock.lock();
    // The server lets no worker with a device wait while any part of it is busy.
    if (request->worker().has_device() && !assignment.has_lease() && ahead.empty() && for_device.empty())
      changed_.wait_for(lock, 200ms, [&] { return jobs_computed_ != computed; });
    runs_are_brief_ = !ahead.empty();
    for (v1::Assignment& run : for_device) hold(run);
    if (assignment.has_lease()) hold(assignment);
    for (v1::Assignment& later : ahead) hold(later);
  }
}

void Worker::report() {
  v1::WorkerReport report;
  *report.mutable_worker() = identity();
  const bool asked_to_suspend = Suspension::take_request();
  resumed_ = Suspension::take_resumption() || resumed_;
  report.set_resumed(resumed_);
  std::unique_lock lock(mutex_);
  if (resumed_) suspending_until_ = {};
  if (asked_to_suspend) suspending_until_ = Clock::now() + 5s;  // SIGSTOP follows within that, or never
  report.set_suspending(suspending());
  for (const Job& job : jobs_) {
    if (job.stage() != Stage::over) *report.add_runs() = job.held();
  }
  lock.unlock();
  v1::Orders orders;
  if (try_call([&] { orders = client_.report(report); })) resumed_ = false;
  if (asked_to_suspend) Suspension::obey();
  lock.lock();
  for (const v1::Lease& lease : orders.abandon()) {
    for (Job& job : jobs_) {
      if (job.assignment().lease().token() == lease.token()) job.abandon();
    }
  }
}

void Worker::run() {
  std::thread reporter([this] {
    for (bool stopping = false; !stopping;) {
      report();
      std::unique_lock lock(mutex_);
      stopping = changed_.wait_for(lock, 300ms, [this] { return has_stopped_; });
    }
  });
  take_runs();

  std::unique_lock lock(mutex_);
  stopping_ = true;
  std::vector<std::pair<const Job*, v1::HeldRun>> cut_off;
  for (Job& job : jobs_) {
    if (job.stage() == Stage::computing && identity().seconds_left() < 0)
      cut_off.emplace_back(&job, job.held());
    job.wind_up();
  }
  lock.unlock();
  // The reports go on meanwhile, so that the leases hold until the runs are saved.
  computers_.clear();
  lock.lock();
  has_stopped_ = true;
  lock.unlock();
  changed_.notify_all();
  reporter.join();
  v1::WorkerReport farewell;
  for (const auto& [job, held] : cut_off) {
    if (!job->has_saved()) *farewell.add_runs() = held;
  }
  jobs_.clear();
  if (refusal_) std::rethrow_exception(refusal_);
  *farewell.mutable_worker() = identity();
  farewell.set_leaving(true);
  // The first try may only discover that the stream is stale.
  const auto say_farewell = [&] { client_.report(farewell); };
  if (try_call(say_farewell) || try_call(say_farewell)) spdlog::info("left, with all runs handed back");
}

}  // namespace firn::worker
