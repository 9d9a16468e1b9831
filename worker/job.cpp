#include "worker/job.hpp"

#include <spdlog/spdlog.h>

#include "common/error.hpp"
#include "worker/compute.hpp"

namespace firn::worker {
namespace {

using Clock = std::chrono::steady_clock;
using namespace std::chrono_literals;

struct Abandoned {};

}  // namespace

Job::Job(WorkClient& client, const Suspension& suspension, Gpu* gpu, v1::Assignment assignment,
         std::function<void()> delivered)
    : client_(client),
      suspension_(suspension),
      gpu_(gpu),
      assignment_(std::move(assignment)),
      delivered_(std::move(delivered)),
      standing_({suspension.now()}) {
  standing_.lock()->progress.set_phase("waiting");
}

Job::~Job() {
  wind_up();
  if (thread_.joinable()) thread_.join();
}

void Job::start() {
  const auto standing = standing_.lock();
  standing->started = suspension_.now();
  standing->progress.set_phase("preparing");
  stage_ = Stage::computing;
}

void Job::abandon() { abandoned_ = true; }

void Job::wind_up() {
  abandoned_ = true;
  winding_up_ = true;
}

v1::HeldRun Job::held() const {
  v1::HeldRun held;
  *held.mutable_lease() = assignment_.lease();
  const auto standing = standing_.lock();
  *held.mutable_progress() = standing->progress;
  held.mutable_progress()->set_seconds(
      std::chrono::duration<double>(suspension_.now() - standing->started).count());
  if (stage_ == Stage::delivering) held.mutable_progress()->set_phase("finished");
  if (is_on_device()) {
    held.mutable_progress()->set_places(assignment_.places());
    held.mutable_progress()->set_device_memory(stage_ == Stage::computing ? assignment_.device_memory() : 0);
    return held;
  }
  held.mutable_progress()->set_threads(
      stage_ == Stage::computing || (stage_ == Stage::waiting && assignment_.alone()) ? assignment_.threads()
                                                                                      : 0);
  return held;
}

void Job::compute() {
  std::promise<model::RunResult> promise;
  try {
    promise.set_value(attempt());
  } catch (const Abandoned&) {
    spdlog::info("study {}: run {} abandoned", assignment_.study(), assignment_.lease().run());
    return;
  } catch (const model::DeviceFailure& failure) {
    spdlog::warn("study {}: run {} goes to the processor, because {}", assignment_.study(),
                 assignment_.lease().run(), failure.what());
    if (dynamic_cast<const model::DeviceFull*>(&failure) == nullptr) gpu_.load()->give_up(failure.what());
    device_failed_ = true;
    return;
  } catch (const std::exception&) {
    promise.set_exception(std::current_exception());
  }
  outcome_ = promise.get_future();
}

void Job::hand_over() {
  if (std::exchange(device_failed_, false)) {
    gpu_ = nullptr;
    const auto standing = standing_.lock();
    standing->progress.Clear();
    standing->progress.set_phase("waiting");
    stage_ = Stage::waiting;
    return;
  }
  stage_ = outcome_.valid() ? Stage::delivering : Stage::over;
  if (!outcome_.valid()) return;
  thread_ = std::thread([this] {
    deliver(packed_outcome());
    stage_ = Stage::over;
    delivered_();
  });
}

v1::Outcome Job::packed_outcome() {
  v1::Outcome outcome;
  *outcome.mutable_lease() = assignment_.lease();
  outcome.set_places(is_on_device() ? assignment_.places() : 0);
  try {
    *outcome.mutable_result() = packed(outcome_.get());
  } catch (const std::bad_alloc&) {
    outcome.set_error(
        "the worker ran out of memory; lower its --memory to what it really has, then use 'firn retry'");
  } catch (const std::exception& error) {
    outcome.set_error(error.what());
  }
  return outcome;
}

model::RunResult Job::attempt() {
  const model::MapSource maps = [this](const std::string& digest) {
    // Trouble with the server is not the run's failure.
    for (; !abandoned_; std::this_thread::sleep_for(200ms)) {
      try {
        return std::make_shared<const field::Map>(map_from(client_.fetch_array(digest)));
      } catch (const Unavailable&) {
      } catch (const Unauthenticated&) {
      }
    }
    throw Abandoned();
  };
  Clock::time_point next_note;
  const model::RunObserver observer = [&](const model::Progress& progress, const model::Scales& scales) {
    if (abandoned_) throw Abandoned();
    if (Clock::now() < next_note) return;
    next_note = Clock::now() + 100ms;
    standing_.lock()->progress = describe(progress, scales);
  };

  Gpu* const gpu = gpu_;
  if (gpu != nullptr && !gpu->works()) throw model::DeviceFailure("the device was given up");
  spdlog::info("study {}: run {} started {}", assignment_.study(), assignment_.lease().run(),
               gpu != nullptr ? "on the device" : fmt::format("with {} thread(s)", assignment_.threads()));
  const Clock::duration lost_before = suspension_.time_lost();
  model::RunResult run = worker::compute(
      assignment_.spec(), maps, {assignment_.threads(), gpu != nullptr ? &gpu->device() : nullptr}, observer);
  // The server takes a study's pace from this.
  const double seconds = run.summary.number("wall_time");
  const std::chrono::duration<double> lost = suspension_.time_lost() - lost_before;
  if (lost.count() < seconds) run.summary.set("wall_time", seconds - lost.count());
  return run;
}

void Job::deliver(const v1::Outcome& outcome) {
  const std::string name = fmt::format("study {}: run {}", assignment_.study(), assignment_.lease().run());
  int last_tries = 10;
  for (bool warned = false; !winding_up_ || last_tries-- > 0; std::this_thread::sleep_for(300ms)) {
    try {
      const bool accepted = client_.finish(outcome);
      spdlog::info("{} {}", name,
                   !accepted                 ? "was no longer wanted"
                   : outcome.error().empty() ? "done"
                                             : "failed: " + outcome.error());
      return;
    } catch (const std::exception& error) {
      if (!std::exchange(warned, true))
        spdlog::warn("{} is finished and will be delivered later: {}", name, error.what());
    }
  }
  spdlog::warn("{} could not be delivered, and will be computed again", name);
}

}  // namespace firn::worker
