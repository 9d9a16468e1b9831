#include "worker/job.hpp"

#include <spdlog/spdlog.h>

#include <semaphore>
#include "common/error.hpp"
#include "common/format.hpp"
#include "worker/compute.hpp"

namespace firn::worker {
namespace {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;
using namespace std::chrono_literals;

struct Abandoned {};

}  // namespace

Job::Job(WorkClient& client, const Suspension& suspension, Gpu* gpu, v1::Assignment assignment,
         double checkpoint_seconds, std::function<void()> delivered)
    : client_(client),
      suspension_(suspension),
      gpu_(gpu),
      assignment_(std::move(assignment)),
      checkpoint_seconds_(checkpoint_seconds),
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

void Job::wind_up() { winding_up_ = true; }

std::string Job::name() const {
  return fmt::format("study {}: run {}", assignment_.study(), assignment_.lease().run());
}

v1::HeldRun Job::held() const {
  v1::HeldRun held;
  *held.mutable_lease() = assignment_.lease();
  const auto standing = standing_.lock();
  *held.mutable_progress() = standing->progress;
  held.mutable_progress()->set_seconds(Seconds(suspension_.now() - standing->started).count());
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
    try {
      promise.set_value(attempt(last_checkpoint()));
    } catch (const model::UnreadableState& error) {
      spdlog::warn("{} starts again, since its checkpoint cannot be read: {}", name(), error.what());
      promise.set_value(attempt(std::nullopt));
    }
  } catch (const Abandoned&) {
    spdlog::info("{} abandoned", name());
    return;
  } catch (const model::DeviceFailure& failure) {
    spdlog::warn("{} goes to the processor, because {}", name(), failure.what());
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

template <class Fetch>
auto Job::fetch_patiently(Fetch fetch) {
  for (; !abandoned_ && !winding_up_; std::this_thread::sleep_for(200ms)) {
    try {
      return fetch();
    } catch (const Unavailable&) {
    } catch (const Unauthenticated&) {
    }
  }
  throw Abandoned();
}

std::optional<Checkpoint> Job::last_checkpoint() {
  if (!assignment_.has_checkpoint()) return std::nullopt;
  std::optional<Checkpoint> checkpoint =
      unpack_checkpoint(assignment_.spec(), is_on_device(),
                        fetch_patiently([&] { return client_.fetch_checkpoint(assignment_.lease()); }));
  if (!checkpoint)
    spdlog::warn("{} starts again, since its checkpoint is damaged or does not suit this worker", name());
  return checkpoint;
}

// A checkpoint that is lost costs only time.
void Job::save(double seconds, const model::StateWriter& write) {
  // A save needs about half as much memory again as its run, and at a stop all runs save.
  static std::counting_semaphore<> turns(std::max(1U, std::thread::hardware_concurrency() / 4));
  turns.acquire();
  const std::shared_ptr<void> turn(nullptr, [](void*) { turns.release(); });
  try {
    const std::string packed = pack_checkpoint(assignment_.spec(), is_on_device(), seconds, write);
    if (!client_.save_checkpoint(assignment_.lease(), packed)) return;
    has_saved_ = true;
    spdlog::info("{} saved after {}, in {}", name(), duration_text(seconds),
                 memory_text(static_cast<double>(packed.size())));
  } catch (const model::DeviceFailure&) {
    throw;
  } catch (const std::exception& error) {
    spdlog::warn("{} could not be saved: {}", name(), error.what());
  }
}

model::RunResult Job::attempt(std::optional<Checkpoint> checkpoint) {
  // In seconds: a shorter run is not worth saving at a stop, and no stop waits longer for a solve to end.
  constexpr double least_worth = 1, most_patience = 10;
  constexpr double work_for_each_save = 200;
  const model::MapSource maps = [this](const std::string& digest) {
    return fetch_patiently(
        [&] { return std::make_shared<const field::Map>(map_from(client_.fetch_array(digest))); });
  };
  const auto seconds = [start = Clock::now()] { return Seconds(Clock::now() - start).count(); };
  // The server takes a study's pace from this, so it leaves out the time of any suspension.
  const auto in_all = [&, earlier = checkpoint ? checkpoint->seconds : 0,
                       lost_before = suspension_.time_lost()](double own) {
    const double lost = Seconds(suspension_.time_lost() - lost_before).count();
    return earlier + (lost < own ? own - lost : own);
  };
  double next_note = 0, next_save = checkpoint_seconds_, last_chance = HUGE_VAL;
  bool has_moved = false;

  const model::RunObserver observer = [&](const model::Progress& progress, const model::Scales& scales) {
    const double now = seconds();
    if (winding_up_) last_chance = std::min(last_chance, has_moved ? now + most_patience : 0);
    if (abandoned_ || now > last_chance) throw Abandoned();
    if (now < next_note) return;
    next_note = now + 0.1;
    standing_.lock()->progress = describe(progress, scales);
  };
  Gpu* const gpu = gpu_;
  model::Means means(assignment_.threads(), gpu != nullptr ? &gpu->device() : nullptr);
  means.resumed = checkpoint ? &checkpoint->state : nullptr;
  means.between_moves = [&](const model::StateWriter& write) {
    if (!std::exchange(has_moved, true) && checkpoint) std::istringstream().swap(checkpoint->state);
    const double now = seconds();
    const bool stops = winding_up_;
    if (now >= next_save || (stops && now >= least_worth)) {
      save(in_all(now), write);
      next_save = now + std::max(checkpoint_seconds_, work_for_each_save * (seconds() - now));
    }
    if (stops) throw Abandoned();
  };

  if (gpu != nullptr && !gpu->works()) throw model::DeviceFailure("the device was given up");
  spdlog::info("{} {} {}", name(), checkpoint ? "resumed" : "started",
               gpu != nullptr ? "on the device" : fmt::format("with {} thread(s)", assignment_.threads()));
  model::RunResult run = worker::compute(assignment_.spec(), maps, means, observer);
  run.summary.set("wall_time", in_all(run.summary.number("wall_time")));
  return run;
}

void Job::deliver(const v1::Outcome& outcome) {
  int last_tries = 10;
  for (bool warned = false; !winding_up_ || last_tries-- > 0; std::this_thread::sleep_for(300ms)) {
    try {
      const bool accepted = client_.finish(outcome);
      spdlog::info("{} {}", name(),
                   !accepted                 ? "was no longer wanted"
                   : outcome.error().empty() ? "done"
                                             : "failed: " + outcome.error());
      return;
    } catch (const std::exception& error) {
      if (!std::exchange(warned, true))
        spdlog::warn("{} is finished and will be delivered later: {}", name(), error.what());
    }
  }
  spdlog::warn("{} could not be delivered, and will be computed again", name());
}

}  // namespace firn::worker
