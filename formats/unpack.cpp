#include "formats/unpack.hpp"

#include <archive.h>
#include <fcntl.h>
#include <zlib.h>

#include <system_error>
#include <vector>

#include "common/format.hpp"
#include "common/posix.hpp"
#include "formats/message.hpp"

namespace firn::formats {
namespace {

// libarchive does not check a gzip file's checksum, so zlib reads the file for it. Both pass other bytes
// through.
class Unpacker {
 public:
  explicit Unpacker(const std::filesystem::path& path) : name_(path.string()) {
    std::error_code ignored;
    if (is_directory(path, ignored)) refuse(name_, "this is a directory; name a file in it");
    file_.reset(gzopen(name_.c_str(), "rbe"));
    if (!file_ && errno == ENOENT) refuse(name_, "there is no such file; check the path");
    if (!file_) refuse(name_, "cannot read the file: {}", std::generic_category().message(errno));
    for (const auto support : {archive_read_support_filter_xz, archive_read_support_filter_zstd,
                               archive_read_support_format_raw, archive_read_support_format_empty})
      support(archive_.get());
    archive_entry* entry = nullptr;
    require(archive_read_open(archive_.get(), this, nullptr, feed, nullptr));
    const int status = archive_read_next_header(archive_.get(), &entry);
    require(status);
    is_empty_ = status == ARCHIVE_EOF;
  }
  Unpacker(const Unpacker&) = delete;
  Unpacker& operator=(const Unpacker&) = delete;

  bool is_packed() const { return gzdirect(file_.get()) == 0 || archive_filter_count(archive_.get()) > 1; }

  // Empty at the end.
  std::string_view next() {
    const la_ssize_t count =
        is_empty_ ? 0 : archive_read_data(archive_.get(), unpacked_.data(), unpacked_.size());
    require(count);
    return {unpacked_.data(), static_cast<size_t>(count)};
  }

 private:
  static constexpr unsigned block_bytes = 1 << 16;

  static la_ssize_t feed(archive* reader, void* self, const void** block) {
    Unpacker& own = *static_cast<Unpacker*>(self);
    *block = own.fed_.data();
    int status = Z_OK;
    const int count = gzread(own.file_.get(), own.fed_.data(), block_bytes);
    const char* reason = gzerror(own.file_.get(), &status);
    if (status != Z_OK) archive_set_error(reader, EIO, "%s", reason);
    return status == Z_OK ? count : ARCHIVE_FATAL;
  }

  void require(la_ssize_t status) const {
    if (status >= 0) return;
    const char* reason = archive_error_string(archive_.get());
    refuse(name_, "the file is damaged or cut short ({}); copy or export it again",
           reason != nullptr ? reason : "it cannot be unpacked");
  }

  std::string name_;
  std::vector<char> fed_ = std::vector<char>(block_bytes), unpacked_ = fed_;
  std::unique_ptr<gzFile_s, int (*)(gzFile)> file_{nullptr, gzclose};
  std::unique_ptr<archive, int (*)(archive*)> archive_{archive_read_new(), archive_read_free};
  bool is_empty_ = false;
};

}  // namespace

void read_unpacked(const std::filesystem::path& path, const std::function<bool(std::string_view)>& take) {
  Unpacker file(path);
  for (std::string_view block; !(block = file.next()).empty() && take(block);) {
  }
}

SeekableFile::SeekableFile(const std::filesystem::path& path, bool may_be_packed)
    : path_(path), name_(path.string()) {
  // That of the largest scan, with four bytes a voxel.
  constexpr uint64_t most_bytes = uint64_t{33} << 30;
  std::error_code ignored;
  if (!may_be_packed || !is_regular_file(path, ignored)) return;
  Unpacker file(path);
  if (!file.is_packed()) return;
  try {
    // It has no name from here on, so not even a kill leaves it behind.
    unpacked_ = std::make_shared<Descriptor>(TemporaryDirectory().path() / "unpacked", O_RDWR | O_CREAT);
    uint64_t bytes = 0;
    for (std::string_view block; !(block = file.next()).empty(); unpacked_->write(block)) {
      if ((bytes += block.size()) > most_bytes)
        refuse(name_, "the file unpacks to over {}; unpack it yourself, and crop it",
               memory_text(most_bytes));
    }
  } catch (const std::system_error& error) {
    refuse(name_,
           "cannot unpack it into the temporary directory ({}); set TMPDIR to one with room, or unpack it "
           "yourself",
           error.code().message());
  }
  path_ = fmt::format("/proc/self/fd/{}", unpacked_->get());
}

}  // namespace firn::formats
