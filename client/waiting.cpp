#include "client/waiting.hpp"

#include <fmt/core.h>

#include <condition_variable>
#include <iostream>
#include <mutex>

#include "client/progress.hpp"
#include "client/text_table.hpp"
#include "common/error.hpp"
#include "common/format.hpp"

namespace firn::client {
namespace {

std::atomic<bool> interrupted_while_waiting = false, is_waiting = false;

std::string waiting_line(const std::string& what, const Headway& headway, double seconds, bool with_bar) {
  const std::string so_far = duration_text(seconds) + " so far; Ctrl-C stops it";
  if (headway.total == 0)
    return fmt::format("{}: {}", headway.what.empty() ? what : printable(headway.what), so_far);
  return fmt::format("{}: {}{} % ({} of {}), {}", printable(headway.what),
                     with_bar ? bar_text(headway.done, headway.total) : "",
                     100 * headway.done / headway.total, headway.done, headway.total, so_far);
}

}  // namespace

Waiting::Waiting(std::string what, std::function<Headway()> ask, std::function<void()> cancel)
    : what_(std::move(what)), ask_(std::move(ask)), cancel_(std::move(cancel)) {
  if (is_waiting.exchange(true)) return;
  if (cancel_) {
    struct sigaction action = {};
    action.sa_handler = [](int) { interrupted_while_waiting = true; };
    action.sa_flags = static_cast<int>(SA_RESTART | SA_RESETHAND);
    sigaction(SIGINT, &action, &earlier_);
  }
  thread_ = std::jthread([this](const std::stop_token& ended) { attend(ended); });
}

Waiting::~Waiting() {
  if (!thread_.joinable()) return;
  thread_.request_stop();
  thread_.join();
  if (cancel_) sigaction(SIGINT, &earlier_, nullptr);
  is_waiting = false;
}

void Waiting::throw_if_interrupted() {
  if (interrupted_while_waiting) throw Interrupted();
}

void Waiting::attend(const std::stop_token& ended) {
  using namespace std::chrono_literals;
  using Clock = std::chrono::steady_clock;
  const Clock::time_point start = Clock::now();
  const bool terminal = errors_go_to_a_terminal();
  const char* const erase = "\r\x1b[K";
  bool drawn = false;
  std::mutex mutex;
  std::condition_variable_any alarm;
  std::unique_lock lock(mutex);
  for (Clock::time_point next = start + 2s;
       !alarm.wait_for(lock, ended, 50ms, [&] { return ended.stop_requested(); });) {
    if (interrupted_while_waiting && cancel_) cancel_();
    if (Clock::now() < next || interrupted_while_waiting) continue;
    const Clock::duration elapsed = Clock::now() - start;
    const std::string line =
        waiting_line(what_, ask_(), std::chrono::duration<double>(elapsed).count(), terminal);
    std::cerr << (terminal ? erase + clipped(line, terminal_width()) : line + "\n");
    drawn = true;
    next = Clock::now() + (terminal ? 250ms : time_to_next_log(elapsed));
  }
  if (terminal && drawn) std::cerr << erase;
}

}  // namespace firn::client
