#include <fcntl.h>
#include <unistd.h>

#include "client/commands/commands.hpp"
#include "common/format.hpp"

namespace firn::client {
namespace {

int backup(const Common& common, const std::filesystem::path& file) {
  if (exists(file)) throw std::invalid_argument(file.string() + " exists already; name a new file");
  const std::filesystem::path folder = absolute(file).parent_path();
  if (!is_directory(folder))
    throw std::invalid_argument("there is no directory " + folder.string() + "; make it first");
  // The file appears only when it is whole.
  const TemporaryDirectory scratch(folder);
  const Descriptor copy(scratch.path() / "firn.db", O_WRONLY | O_CREAT);
  Session(common).api().backup([&](const v1::Chunk& chunk) {
    for (const std::string& piece : chunk.data()) copy.write(piece);
  });
  if (fsync(copy.get()) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot write " + file.string());
  rename(scratch.path() / "firn.db", file);
  say("Wrote " + file.string() + " (" + memory_text(static_cast<double>(file_size(file))) +
          "). To restore it, copy it into an empty directory as firn.db, and use that as the store.",
      common.format());
  return 0;
}

}  // namespace

void add_backup(Command firn, const Common& common) {
  Command command =
      firn.subcommand("backup", "Copy the whole store to a file while the server works; for admins");
  auto& file = command.keep<std::string>();
  command.option("file", &file, "A new file on this machine").value_name("FILE").required();
  command.action([&] { return backup(common, file); });
}

}  // namespace firn::client
