#include "client/helper_program.hpp"

#include <fcntl.h>
#include <google/protobuf/io/zero_copy_stream_impl.h>
#include <google/protobuf/util/delimited_message_util.h>
#include <sys/mman.h>
#include <unistd.h>

#include "common/process.hpp"

namespace firn::client {
namespace {

void require_success(Process& worker, const Capture& errors) {
  const int status = worker.wait(std::chrono::minutes(1)).value_or(1);
  if (status != 0) errors.throw_as_failure_of("firn-worker", status);
}

}  // namespace

Capture::Capture() : file_(memfd_create("firn", MFD_CLOEXEC)) {}

std::string Capture::text() const {
  lseek(file_.get(), 0, SEEK_SET);
  return file_.read_all();
}

void Capture::throw_as_failure_of(const std::string& program, int status) const {
  std::string message = text();
  if (message.starts_with(program + ": ")) message.erase(0, program.size() + 2);
  message.erase(message.find_last_not_of('\n') + 1);
  if (message.empty()) message = program + " ended with status " + std::to_string(status);
  if (status == 2) throw std::invalid_argument(message);
  throw std::runtime_error(message);
}

double local_speed() {
  const Capture output, errors;
  Process worker({sibling_program("firn-worker"), "--speed"},
                 {.output = output.descriptor(), .errors = errors.descriptor()});
  require_success(worker, errors);
  return std::stod(output.text());
}

void run_task(const v1::Task& task, int threads, const std::function<void(const v1::Frame&)>& receive) {
  const Capture input, errors;
  int ends[2];
  if (!task.SerializeToFileDescriptor(input.descriptor()) || lseek(input.descriptor(), 0, SEEK_SET) != 0 ||
      pipe2(ends, O_CLOEXEC) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot pass the task to firn-worker");
  }
  const Descriptor output(ends[0]);
  std::vector<std::string> arguments{sibling_program("firn-worker"), "--task"};
  if (threads > 0) arguments.push_back("--threads=" + std::to_string(threads));
  Process worker(
      arguments,
      {.input = input.descriptor(), .output = Descriptor(ends[1]).get(), .errors = errors.descriptor()});
  google::protobuf::io::FileInputStream stream(output.get());
  for (v1::Frame frame; google::protobuf::util::ParseDelimitedFromZeroCopyStream(&frame, &stream, nullptr);
       frame.Clear()) {
    receive(frame);
  }
  require_success(worker, errors);
}

}  // namespace firn::client
