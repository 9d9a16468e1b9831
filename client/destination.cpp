#include "client/destination.hpp"

#include <algorithm>

#include <stdexcept>

namespace firn::client {

std::filesystem::path folder_of(const std::filesystem::path& file) {
  if (is_directory(file)) throw std::invalid_argument(file.string() + " is a directory; name a file");
  std::filesystem::path folder = file.has_parent_path() ? file.parent_path() : ".";
  if (!is_directory(folder))
    throw std::invalid_argument("there is no directory " + folder.string() + "; make it first");
  return folder;
}

std::string figure_format_of(const std::filesystem::path& file, const std::string& flag) {
  std::string ending = file.extension();
  std::ranges::transform(ending, ending.begin(), [](unsigned char c) { return std::tolower(c); });
  if (ending != ".svg" && ending != ".png" && ending != ".pdf")
    throw std::invalid_argument(flag + " must end in .svg, .png or .pdf");
  folder_of(file);
  return ending.substr(1);
}

void Folder::declare(Command& command, const std::string& usual) {
  command.option("-o,--output", &path, "The directory to fill [" + usual + "]").value_name("DIR");
  command.flag("--overwrite", &overwrite, "Write into it even if it holds files");
}

std::filesystem::path Folder::make(const std::string& usual) const {
  std::filesystem::path folder = path.empty() ? usual : path;
  std::error_code error;
  create_directories(folder, error);
  if (error)
    throw std::invalid_argument("cannot make the directory " + folder.string() + ": " + error.message());
  if (!overwrite && !is_empty(folder))
    throw std::invalid_argument(
        folder.string() + " holds files already; name another directory with --output, or give --overwrite");
  return folder;
}

}  // namespace firn::client
