#include "client/zip.hpp"

#include <archive.h>
#include <archive_entry.h>

#include <ctime>
#include <fstream>
#include <vector>

#include "formats/unzip.hpp"

namespace firn::client {
namespace {

constexpr std::size_t block_bytes = 1 << 16, most_entry_bytes = std::size_t{1} << 30;

std::string error_of(archive* zip) {
  const char* text = archive_error_string(zip);
  std::string message = text == nullptr ? "no reason given" : text;
  return message.erase(message.find_last_not_of('\n') + 1);
}

}  // namespace

ZipWriter::ZipWriter(const std::filesystem::path& file)
    : file_(file), zip_(archive_write_new(), archive_write_free) {
  const auto write = [](archive*, void* self, const void* bytes, std::size_t size) -> la_ssize_t {
    ZipWriter& own = *static_cast<ZipWriter*>(self);
    try {
      own.file_.write({static_cast<const char*>(bytes), size});
    } catch (const std::exception&) {
      own.failure_ = std::current_exception();
    }
    return static_cast<la_ssize_t>(size);
  };
  check(archive_write_set_format_zip(zip_.get()));
  check(archive_write_set_bytes_per_block(zip_.get(), 0));
  check(archive_write_open(zip_.get(), this, nullptr, write, nullptr));
}

void ZipWriter::check(std::int64_t status) const {
  if (failure_) std::rethrow_exception(failure_);
  if (status < 0) throw std::runtime_error("cannot make a ZIP file: " + error_of(zip_.get()));
}

void ZipWriter::begin(const std::string& name, std::size_t size) {
  const std::unique_ptr<archive_entry, void (*)(archive_entry*)> entry(archive_entry_new(),
                                                                       archive_entry_free);
  archive_entry_set_pathname(entry.get(), name.c_str());
  archive_entry_set_mode(entry.get(), AE_IFREG | 0644);
  archive_entry_set_size(entry.get(), static_cast<std::int64_t>(size));
  archive_entry_set_mtime(entry.get(), std::time(nullptr), 0);
  check(archive_write_header(zip_.get(), entry.get()));
}

void ZipWriter::add(const std::string& name, std::string_view bytes) {
  begin(name, bytes.size());
  check(archive_write_data(zip_.get(), bytes.data(), bytes.size()));
}

void ZipWriter::add_file(const std::string& name, const std::filesystem::path& source) {
  begin(name, file_size(source));
  std::ifstream stream(source, std::ios::binary);
  for (std::vector<char> block(block_bytes); stream.read(block.data(), block_bytes).gcount() > 0;)
    check(archive_write_data(zip_.get(), block.data(), stream.gcount()));
}

void ZipWriter::finish() {
  check(archive_write_close(zip_.get()));
  file_.commit();
}

void read_zip(const std::filesystem::path& file, const std::function<bool(const std::string&)>& wanted,
              const std::function<void(const std::string&, std::string)>& visit) {
  if (!is_regular_file(file)) throw std::invalid_argument("there is no file " + file.string());
  try {
    formats::unzip_file(file, {wanted, visit, most_entry_bytes});
  } catch (const formats::BadZip& error) {
    throw std::invalid_argument(file.string() + " is damaged, cut short or no ZIP file (" + error.what() +
                                "); copy it again, or make it anew with 'firn export NAME --archive FILE'");
  }
}

}  // namespace firn::client
