#pragma once

#include <filesystem>
#include <string>

#include "common/command_line.hpp"

// Where commands put their files. Bad paths throw std::invalid_argument, before any work is done.
namespace firn::client {

/// The directory in which `file` is to be made.
std::filesystem::path folder_of(const std::filesystem::path& file);

/// "svg", "png" or "pdf", by the ending of the file that `flag` names.
std::string figure_format_of(const std::filesystem::path& file, const std::string& flag);

/// The options of a command that fills a directory.
struct Folder {
  std::string path;
  bool overwrite = false;

  void declare(Command& command, const std::string& usual);
  /// Makes the directory, named `usual` unless the user chose. One that holds files needs --overwrite.
  std::filesystem::path make(const std::string& usual) const;
};

}  // namespace firn::client
