#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>

// Files, locks and signals. System failures throw std::system_error.
namespace firn {

/// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  /// Opens with close-on-exec. A new file is for its owner alone.
  Descriptor(const std::filesystem::path& path, int flags);
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept;
  ~Descriptor();

  int get() const { return number_; }
  void write(std::string_view bytes) const;
  std::string read_all() const;

 private:
  int number_;
};

/// An advisory lock on a file of a store, which ends with this object or with the process, however that ends.
/// Throws std::invalid_argument if the file system has no locks.
class FileLock {
 public:
  explicit FileLock(const std::filesystem::path& path);
  bool try_exclusive();
  /// Waits for any exclusive holder.
  void share();
  void release();

 private:
  [[noreturn]] void fail_to_lock() const;

  std::filesystem::path path_;
  Descriptor file_;
};

/// A new directory for its owner alone, removed with this object.
class TemporaryDirectory {
 public:
  explicit TemporaryDirectory(const std::filesystem::path& parent = std::filesystem::temp_directory_path());
  TemporaryDirectory(const TemporaryDirectory&) = delete;
  TemporaryDirectory& operator=(const TemporaryDirectory&) = delete;
  ~TemporaryDirectory();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

/// Replaces a file in one step, durably, readable by its owner alone.
void write_private_file(const std::filesystem::path& path, std::string_view bytes);
/// A small file's text without the white space around it.
std::string read_trimmed(const std::filesystem::path& path);

/// From here on the first SIGINT, SIGTERM or SIGHUP only makes stop_requested true. A second SIGINT ends the
/// process.
void catch_stop_signals();
bool stop_requested();

}  // namespace firn
