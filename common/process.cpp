#include "common/process.hpp"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <system_error>
#include <thread>

#include "common/posix.hpp"

namespace firn {

Process::Process(const std::vector<std::string>& arguments, const Options& options) {
  std::vector<char*> argv;
  argv.reserve(arguments.size() + 1);
  for (const std::string& argument : arguments) argv.push_back(const_cast<char*>(argument.c_str()));
  argv.push_back(nullptr);
  const Descriptor null("/dev/null", O_RDWR);
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot make a pipe");
  const Descriptor failures(ends[0]);
  Descriptor child_end(ends[1]);
  const pid_t parent = getpid();

  id_ = fork();
  if (id_ == 0) {
    // Only async-signal-safe calls from here to exec.
    setsid();
    if (options.ends_with_parent && (prctl(PR_SET_PDEATHSIG, SIGTERM) != 0 || getppid() != parent)) _exit(1);
    int stream = 0;
    for (const int source : {options.input, options.output, options.errors}) {
      dup2(source < 0 ? null.get() : source, stream++);
    }
    execvp(argv[0], argv.data());
    const int error = errno;
    _exit(write(child_end.get(), &error, sizeof error) > 0 ? 127 : 126);
  }
  int error = errno;
  child_end = Descriptor();
  if (id_ < 0 || read(failures.get(), &error, sizeof error) > 0) {
    if (id_ > 0) waitpid(id_, nullptr, 0);
    throw std::system_error(error, std::generic_category(), "cannot start " + arguments.front());
  }
}

Process::~Process() { stop(); }

std::optional<int> Process::wait(std::chrono::milliseconds patience) {
  const auto start = std::chrono::steady_clock::now();
  while (!status_ && id_ > 0) {
    int status = 0;
    if (waitpid(id_, &status, WNOHANG) != 0) {
      status_ = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    } else if (std::chrono::steady_clock::now() - start >= patience) {
      break;
    } else {
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
  }
  return status_;
}

void Process::stop(std::chrono::milliseconds patience) {
  for (const int signal : {SIGTERM, SIGKILL}) {
    if (status_ || id_ <= 0) return;
    kill(id_, signal);
    wait(signal == SIGKILL ? std::chrono::seconds(10) : patience);
  }
}

std::filesystem::path sibling_program(const std::string& name) {
  return std::filesystem::read_symlink("/proc/self/exe").parent_path() / name;
}

}  // namespace firn
