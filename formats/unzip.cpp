#include "formats/unzip.hpp"

#include <archive.h>
#include <archive_entry.h>

#include <memory>
#include <vector>

#include "common/format.hpp"

namespace firn::formats {
namespace {

constexpr size_t block_bytes = 1 << 16;

void unzip(const std::function<int(archive*)>& open, const ZipEntries& entries) {
  const std::unique_ptr<archive, int (*)(archive*)> zip(archive_read_new(), archive_read_free);
  const auto failure = [&](const std::string& place) {
    const char* text = archive_error_string(zip.get());
    std::string reason = text == nullptr ? "no reason given" : text;
    return BadZip(place + reason.erase(reason.find_last_not_of('\n') + 1));
  };
  // This reader starts from the directory at the end, so it notices a file that was cut short.
  archive_read_support_format_zip_seekable(zip.get());
  if (open(zip.get()) != ARCHIVE_OK) throw failure("");
  std::vector<char> block(block_bytes);
  archive_entry* entry = nullptr;
  for (int status = 0; (status = archive_read_next_header(zip.get(), &entry)) != ARCHIVE_EOF;) {
    if (status != ARCHIVE_OK || archive_entry_pathname(entry) == nullptr) throw failure("");
    const std::string name = archive_entry_pathname(entry);
    if (archive_entry_filetype(entry) != AE_IFREG || !entries.wanted(name)) continue;
    std::string bytes;
    while (const auto count = archive_read_data(zip.get(), block.data(), block.size())) {
      if (count < 0) throw failure(name + ": ");
      if (bytes.size() + count > entries.most_bytes)
        throw BadZip(name + " unpacks to over the limit of " +
                     memory_text(static_cast<double>(entries.most_bytes)));
      bytes.append(block.data(), count);
    }
    entries.visit(name, std::move(bytes));
  }
}

}  // namespace

void unzip_file(const std::filesystem::path& file, const ZipEntries& entries) {
  unzip([&](archive* zip) { return archive_read_open_filename(zip, file.c_str(), block_bytes); }, entries);
}

void unzip_bytes(std::string_view bytes, const ZipEntries& entries) {
  unzip([&](archive* zip) { return archive_read_open_memory(zip, bytes.data(), bytes.size()); }, entries);
}

}  // namespace firn::formats
