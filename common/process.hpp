#pragma once

#include <sys/types.h>

#include <chrono>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace firn {

/// A child process in a session of its own, so that Ctrl-C reaches only its parent. No shell is involved.
/// Not thread-safe. The destructor stops the child, unless it was detached.
class Process {
 public:
  struct Options {
    // Descriptors for the child's standard streams; -1 is the null device.
    int input = -1;
    int output = -1;
    int errors = -1;
    /// Send the child SIGTERM when the thread that started it ends.
    bool ends_with_parent = true;
  };

  /// The program is looked up on PATH unless it has a slash. Throws std::system_error if it cannot start.
  Process(const std::vector<std::string>& arguments, const Options& options);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  /// The exit status (128 + the signal, if one ended it), or nothing if it still runs after `patience`.
  std::optional<int> wait(std::chrono::milliseconds patience);
  /// SIGTERM, and SIGKILL after `patience`.
  void stop(std::chrono::milliseconds patience = std::chrono::seconds(10));
  void detach() { id_ = -1; }
  pid_t id() const { return id_; }

 private:
  pid_t id_ = -1;
  std::optional<int> status_;
};

/// Another of Firn's programs, which are installed side by side.
std::filesystem::path sibling_program(const std::string& name);

}  // namespace firn
