#include "formats/output.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <random>
#include <system_error>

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
      throw std::runtime_error(name +
                               ": the disk or your quota is full; free some space, or write elsewhere");
    default:
      throw std::runtime_error(fmt::format("{}: cannot write the file: {}", name, cause));
  }
}

// Returns 0 or an errno.
int write_all(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = ::write(descriptor, bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) return errno;
    if (count > 0) bytes.remove_prefix(count);
  }
  return 0;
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

int write_device(const fs::path& path, std::string_view bytes) {
  const int descriptor = ::open(path.c_str(), O_WRONLY | O_CLOEXEC | O_NOCTTY);
  if (descriptor < 0) return errno;
  const int error = write_all(descriptor, bytes);
  ::close(descriptor);
  return error;
}

int replace(const fs::path& path, std::string_view bytes, const struct stat* old) {
  // A rename would pass over a file's write protection.
  if (old != nullptr && ::access(path.c_str(), W_OK) != 0) return errno;
  std::random_device random;
  const fs::path temporary = path.parent_path() / fmt::format(".firn-{:08x}{:08x}.tmp", random(), random());
  const int descriptor = ::open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0) return errno;
  if (old != nullptr) ::fchmod(descriptor, old->st_mode & 0777);  // some file systems have no modes
  int error = write_all(descriptor, bytes);
  if (error == 0 && ::fsync(descriptor) != 0 && errno != EINVAL) error = errno;
  if (::close(descriptor) != 0 && error == 0) error = errno;
  if (error == 0 && ::rename(temporary.c_str(), path.c_str()) != 0) error = errno;
  if (error != 0) ::unlink(temporary.c_str());
  return error;
}

int write_anywhere(const fs::path& path, std::string_view bytes) {
  struct stat file {};
  if (::stat(path.c_str(), &file) != 0) return errno == ENOENT ? replace(path, bytes, nullptr) : errno;
  // /dev/stdout may be redirected to a regular file, whose position must be shared.
  if (const int stream = standard_stream(file); stream >= 0) {
    std::fflush(stream == STDOUT_FILENO ? stdout : stderr);
    return write_all(stream, bytes);
  }
  if (!S_ISREG(file.st_mode)) return write_device(path, bytes);
  std::error_code error;
  const fs::path target = fs::canonical(path, error);
  return error ? error.value() : replace(target, bytes, &file);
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

void write_file(const fs::path& path, std::string_view bytes) {
  if (const int error = write_anywhere(path, bytes)) fail(path, error);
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
