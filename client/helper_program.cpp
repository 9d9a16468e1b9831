#include "client/helper_program.hpp"

#include <google/protobuf/util/delimited_message_util.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include <sstream>

namespace firn::client {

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

TaskWorker::TaskWorker(const LocalMeans& means) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot pass tasks to firn-worker");
  socket_ = Descriptor(ends[0]);
  const Descriptor its_end(ends[1]);
  process_.emplace(
      means.worker_command({"--task"}),
      Process::Options{.input = its_end.get(), .output = its_end.get(), .errors = errors_.descriptor()});
  frames_.emplace(socket_.get());
}

void TaskWorker::run(const v1::Task& task, const std::function<void(const v1::Frame&)>& receive) {
  std::ostringstream bytes;
  google::protobuf::util::SerializeDelimitedToOstream(task, &bytes);
  // A worker that has ended must not end this process by a signal.
  for (std::string_view rest = bytes.view(); !rest.empty();) {
    const ssize_t sent = send(socket_.get(), rest.data(), rest.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) break;
    rest.remove_prefix(std::max<ssize_t>(sent, 0));
  }
  for (v1::Frame frame; google::protobuf::util::ParseDelimitedFromZeroCopyStream(&frame, &*frames_, nullptr);
       frame.Clear()) {
    if (frame.ByteSizeLong() == 0) return;
    receive(frame);
  }
  errors_.throw_as_failure_of("firn-worker", process_->wait(std::chrono::minutes(1)).value_or(1));
}

}  // namespace firn::client
