#pragma once

#include <functional>
#include <string>

#include "common/posix.hpp"
#include "firn/v1/run.pb.h"

// Firn's other programs, run on this machine for a single answer.
namespace firn::client {

/// A file in memory, for one of a child's standard streams.
class Capture {
 public:
  Capture();
  int descriptor() const { return file_.get(); }
  std::string text() const;
  /// Throws the program's message, as bad input if its status says so.
  [[noreturn]] void throw_as_failure_of(const std::string& program, int status) const;

 private:
  Descriptor file_;
};

/// Single-precision bond updates a second on one core of this machine.
double local_speed();

/// Has firn-worker compute a task here, with `threads` or else all cores, and passes on its frames.
void run_task(const v1::Task& task, int threads, const std::function<void(const v1::Frame&)>& receive);

}  // namespace firn::client
