#pragma once

#include <atomic>
#include <csignal>
#include <functional>
#include <string>
#include <thread>

#include "common/activity.hpp"

namespace firn::client {

/// For as long as it lives, shows on standard error how far some work is, once that has taken a few seconds.
/// One that begins while another lives does nothing.
class Waiting {
 public:
  /// Another thread calls `ask`, whose answer replaces `what` unless it is empty. Ctrl-C has that thread call
  /// `cancel`; without one it ends the process as usual.
  Waiting(std::string what, std::function<Headway()> ask, std::function<void()> cancel = {});
  Waiting(const Waiting&) = delete;
  Waiting& operator=(const Waiting&) = delete;
  ~Waiting();

  /// Throws Interrupted if Ctrl-C was pressed.
  static void throw_if_interrupted();

 private:
  void attend(const std::stop_token& ended);

  std::string what_;
  std::function<Headway()> ask_;
  std::function<void()> cancel_;
  struct sigaction earlier_ {};
  std::jthread thread_;
};

}  // namespace firn::client
