#include "common/posix.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <system_error>

namespace firn {
namespace {

std::atomic<bool> stop_signalled = false;

[[noreturn]] void fail(const std::string& what) {
  throw std::system_error(errno, std::generic_category(), what);
}

}  // namespace

Descriptor::Descriptor(const std::filesystem::path& path, int flags)
    : number_(open(path.c_str(), flags | O_CLOEXEC, 0600)) {
  if (number_ < 0) fail("cannot open " + path.string());
}

Descriptor& Descriptor::operator=(Descriptor&& other) noexcept {
  std::swap(number_, other.number_);
  return *this;
}

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

void Descriptor::write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = ::write(number_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) {
      const std::error_code cause(errno, std::generic_category());
      std::error_code unknown;
      throw std::system_error(
          cause,
          "cannot write " +
              std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(number_), unknown).string());
    }
    if (written > 0) bytes.remove_prefix(written);
  }
}

std::string Descriptor::read_all() const {
  std::string bytes;
  char buffer[1 << 14];
  for (ssize_t count = 0; (count = read(number_, buffer, sizeof buffer)) != 0;) {
    if (count < 0 && errno != EINTR) fail("cannot read");
    if (count > 0) bytes.append(buffer, count);
  }
  return bytes;
}

FileLock::FileLock(const std::filesystem::path& path) : path_(path), file_(path, O_RDWR | O_CREAT) {}

void FileLock::fail_to_lock() const {
  const int error = errno;
  if (error != ENOLCK && error != ENOSYS && error != EOPNOTSUPP) fail("cannot lock " + path_.string());
  throw std::invalid_argument(
      "the file system of " + path_.parent_path().string() + " cannot lock files (" +
      std::generic_category().message(error) +
      "), so a store there could be corrupted; choose another directory with --store, or ask an "
      "admin to turn locks on (on Lustre the mount option flock, on NFS 3 the service rpc-statd)");
}

bool FileLock::try_exclusive() {
  if (flock(file_.get(), LOCK_EX | LOCK_NB) == 0) return true;
  if (errno != EWOULDBLOCK) fail_to_lock();
  return false;
}

void FileLock::share() {
  while (flock(file_.get(), LOCK_SH) != 0) {
    if (errno != EINTR) fail_to_lock();
  }
}

void FileLock::release() { flock(file_.get(), LOCK_UN); }

TemporaryDirectory::TemporaryDirectory(const std::filesystem::path& parent) {
  std::string pattern = parent / "firn-XXXXXX";
  if (mkdtemp(pattern.data()) == nullptr) fail("cannot make a directory in " + parent.string());
  path_ = pattern;
}

TemporaryDirectory::~TemporaryDirectory() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

void write_private_file(const std::filesystem::path& path, std::string_view bytes) {
  const std::string partial = path.string() + ".partial";
  const Descriptor file(partial, O_WRONLY | O_CREAT | O_TRUNC);
  try {
    file.write(bytes);
  } catch (const std::system_error& error) {
    throw std::system_error(error.code(), "cannot write " + path.string());
  }
  if (fsync(file.get()) != 0) fail("cannot write " + path.string());
  std::filesystem::rename(partial, path);
}

std::string read_trimmed(const std::filesystem::path& path) {
  std::string text = Descriptor(path, O_RDONLY).read_all();
  // Editors on Windows add the byte-order mark.
  if (text.starts_with("\xEF\xBB\xBF")) text.erase(0, 3);
  text.erase(text.find_last_not_of(" \t\r\n") + 1);
  return text.erase(0, text.find_first_not_of(" \t\r\n"));
}

void catch_stop_signals() {
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action = {};
    sigaction(number, nullptr, &action);
    if (number == SIGHUP && action.sa_handler == SIG_IGN) continue;  // under nohup
    action.sa_handler = [](int) { stop_signalled = true; };
    action.sa_flags = number == SIGINT ? static_cast<int>(SA_RESTART | SA_RESETHAND) : SA_RESTART;
    sigaction(number, &action, nullptr);
  }
}

bool stop_requested() { return stop_signalled; }

}  // namespace firn
