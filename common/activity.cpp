#include "common/activity.hpp"

#include <sys/resource.h>

#include <future>
#include <utility>

#include "common/error.hpp"

namespace firn {
namespace {

thread_local Activity* current_activity = nullptr;

}  // namespace

Activity::Activity(std::function<bool()> abandoned)
    : abandoned_(std::move(abandoned)), outer_(std::exchange(current_activity, this)) {}

Activity::~Activity() { current_activity = outer_; }

void run_nicely(int niceness, const std::function<void()>& work) {
  std::async(std::launch::async, [&, activity = current_activity] {
    current_activity = activity;
    // On Linux this concerns the calling thread alone.
    setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + niceness);
    work();
  }).get();
}

void report_headway(std::string_view what, std::int64_t done, std::int64_t total) {
  using namespace std::chrono_literals;
  Activity* const activity = current_activity;
  if (activity == nullptr) return;
  const auto now = std::chrono::steady_clock::now();
  if (now < activity->next_report_ && !what.empty()) return;
  activity->next_report_ = now + 100ms;
  if (activity->abandoned_()) throw Unavailable("the client has gone");
  *activity->headway_.lock() = {std::string(what), done, total};
}

}  // namespace firn
