#include "formats/output.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <system_error>

#include "common/bytes.hpp"
#include "formats/message.hpp"
#include "formats/number.hpp"

namespace firn::formats {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void fail(const fs::path& path, int error) {
  const std::string name = path.string(), cause = std::generic_category().message(error);
  switch (error) {
    case ENOENT:
    case ENOTDIR:
      refuse(name, "the directory for this file does not exist; create it, or choose another path");
    case EISDIR:
      refuse(name, "this is a directory; name a file in it");
    case EACCES:
    case EPERM:
    case EROFS:
    case ELOOP:
    case ENAMETOOLONG:
      refuse(name, "cannot write here ({}); choose another path", cause);
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
      throw std::runtime_error(name +
                               ": the disk or your quota is full; free some space, or write elsewhere");
    default:
      throw std::runtime_error(fmt::format("{}: cannot write the file: {}", name, cause));
  }
}

// The standard stream that is open on the file, or -1.
int standard_stream(const struct stat& file) {
  for (const int descriptor : {STDOUT_FILENO, STDERR_FILENO}) {
    struct stat stream {};
    if (::fstat(descriptor, &stream) == 0 && stream.st_dev == file.st_dev && stream.st_ino == file.st_ino) {
      return descriptor;
    }
  }
  return -1;
}

fs::path temporary_beside(const fs::path& file) {
  return file.parent_path() / (".firn-" + random_hex(8) + ".tmp");
}

// FNV-1a: unlike std::hash, the same on every machine.
uint64_t stable_hash(std::string_view text) {
  uint64_t hash = 0xcbf29ce484222325;
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3;
  return hash;
}

// Exports travel to Windows, where these names are devices whatever their extension.
bool is_windows_device(std::string_view name) {
  const std::string stem = lower(name.substr(0, name.find('.')));
  const bool port = stem.size() == 4 && (stem.starts_with("com") || stem.starts_with("lpt")) &&
                    stem[3] >= '0' && stem[3] <= '9';
  return port || stem == "con" || stem == "prn" || stem == "aux" || stem == "nul";
}

}  // namespace

OutputFile::OutputFile(fs::path path, Readers readers) : path_(std::move(path)) {
  struct stat old {};
  if (::stat(path_.c_str(), &old) != 0) {
    require(errno == ENOENT);
    begin_replacement(absolute(path_), readers);
  } else if (const int stream = standard_stream(old); stream >= 0) {
    // /dev/stdout may be redirected to a regular file, whose position must be shared.
    std::fflush(stream == STDOUT_FILENO ? stdout : stderr);
    file_ = Descriptor(::fcntl(stream, F_DUPFD_CLOEXEC, 0));
  } else if (!S_ISREG(old.st_mode)) {
    file_ = Descriptor(::open(path_.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY));
  } else {
    // A rename would pass over a file's write protection.
    require(::access(path_.c_str(), W_OK) == 0);
    begin_replacement(canonical(path_), readers);
    ::fchmod(file_.get(), old.st_mode & 0777);  // some file systems have no modes
  }
  require(file_.get() >= 0);
}

OutputFile::~OutputFile() {
  if (!temporary_.empty()) ::unlink(temporary_.c_str());
}

void OutputFile::begin_replacement(const fs::path& target, Readers readers) {
  const int mode = readers == Readers::owner ? 0600 : 0666;
  target_ = target;
  file_ = Descriptor(::open(target.parent_path().c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, mode));
  if (file_.get() >= 0) return;
  // Network file systems have no files without a name.
  temporary_ = temporary_beside(target);
  file_ = Descriptor(::open(temporary_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, mode));
  require(file_.get() >= 0);
}

void OutputFile::require(bool succeeded) const {
  if (!succeeded) fail(path_, errno);
}

void OutputFile::write_through(std::string_view bytes) const {
  try {
    file_.write(bytes);
  } catch (const std::system_error& error) {
    fail(path_, error.code().value());
  }
}

void OutputFile::write(std::string_view bytes) {
  constexpr size_t most_buffered = size_t{1} << 16;
  if (buffer_.size() + bytes.size() <= most_buffered) {
    buffer_ += bytes;
  } else {
    write_through(std::exchange(buffer_, {}));
    write_through(bytes);
  }
}

fs::path OutputFile::secure() {
  write_through(std::exchange(buffer_, {}));
  require(target_.empty() || ::fsync(file_.get()) == 0 || errno == EINVAL);
  return fmt::format("/proc/self/fd/{}", file_.get());
}

void OutputFile::commit() {
  const fs::path content = secure();
  if (target_.empty()) return;
  if (temporary_.empty()) {
    temporary_ = temporary_beside(target_);
    require(::linkat(AT_FDCWD, content.c_str(), AT_FDCWD, temporary_.c_str(), AT_SYMLINK_FOLLOW) == 0);
  }
  require(::rename(temporary_.c_str(), target_.c_str()) == 0);
  temporary_.clear();
}

void write_file(const fs::path& path, std::string_view bytes) {
  OutputFile file(path);
  file.write(bytes);
  file.commit();
}

std::string safe_file_name(std::string_view text) {
  constexpr size_t longest_stem = 80;
  std::string name;
  for (const char c : text.substr(0, longest_stem)) {
    const bool plain = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_';
    if (plain || (!name.empty() && (c == '-' || (c == '.' && name.back() != '.')))) {
      name += c;
    } else if (!name.ends_with('_')) {
      name += '_';
    }
  }
  if (name.empty() || is_windows_device(name)) name.insert(0, "_");
  return name == text && !name.ends_with('.') ? name : fmt::format("{}+{:016x}", name, stable_hash(text));
}

}  // namespace firn::formats
