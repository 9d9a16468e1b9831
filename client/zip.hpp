#pragma once

#include <filesystem>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "formats/output.hpp"

struct archive;

// ZIP files, an entry at a time. No entry's name is ever used as a path on this machine.
namespace firn::client {

/// The file appears when `finish` returns, and not otherwise. It fails as a formats::OutputFile does.
class ZipWriter {
 public:
  explicit ZipWriter(const std::filesystem::path& file);

  void add(const std::string& name, std::string_view bytes);
  void add_file(const std::string& name, const std::filesystem::path& source);
  void finish();

 private:
  void begin(const std::string& name, std::size_t size);
  void check(std::int64_t status) const;

  formats::OutputFile file_;
  std::exception_ptr failure_;  // which cannot pass through the library
  std::unique_ptr<archive, int (*)(archive*)> zip_;
};

/// Visits the entries whose names are `wanted`, once their checksums have held. Throws std::invalid_argument
/// for a file that is missing, no ZIP file, or damaged.
void read_zip(const std::filesystem::path& file, const std::function<bool(const std::string& name)>& wanted,
              const std::function<void(const std::string& name, std::string bytes)>& visit);

}  // namespace firn::client
