#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

#include "common/guarded.hpp"

// Long work says how far it is, and ends there if nobody waits for it any longer.
namespace firn {

struct Headway {
  std::string what;  // such as "checking points"; empty before the first report
  std::int64_t done = 0, total = 0;
};

/// Hears this thread's reports for as long as it lives.
class Activity {
 public:
  explicit Activity(std::function<bool()> abandoned);
  Activity(const Activity&) = delete;
  Activity& operator=(const Activity&) = delete;
  ~Activity();

  /// From any thread.
  Headway headway() const { return *headway_.lock(); }

 private:
  friend void report_headway(std::string_view what, std::int64_t done, std::int64_t total);

  std::function<bool()> abandoned_;
  Activity* outer_;
  std::chrono::steady_clock::time_point next_report_;
  Guarded<Headway> headway_;
};

/// Runs `work` on a thread whose nice value is higher by so much, and waits for it. This thread's activity
/// hears its reports. No thread may lower its own value again, so it takes a new one.
void run_nicely(int niceness, const std::function<void()>& work);

/// Cheap enough for any loop. Throws Unavailable if this thread's activity has been abandoned, and does
/// nothing if it has none. A total of zero is unknown, and an empty text withdraws the last report.
void report_headway(std::string_view what, std::int64_t done, std::int64_t total);

}  // namespace firn
