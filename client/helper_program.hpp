#pragma once

#include <google/protobuf/io/zero_copy_stream_impl.h>

#include <functional>
#include <optional>
#include <string>

#include "client/local_means.hpp"
#include "common/posix.hpp"
#include "common/process.hpp"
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

/// A firn-worker that computes tasks here, one after the other.
class TaskWorker {
 public:
  explicit TaskWorker(const LocalMeans& means = {});

  /// Passes on the task's frames.
  void run(const v1::Task& task, const std::function<void(const v1::Frame&)>& receive);

 private:
  Capture errors_;
  std::optional<Process> process_;
  Descriptor socket_;
  std::optional<google::protobuf::io::FileInputStream> frames_;
};

}  // namespace firn::client
