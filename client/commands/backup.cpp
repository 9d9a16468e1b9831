#include "client/commands/commands.hpp"
#include "client/destination.hpp"
#include "common/format.hpp"
#include "formats/output.hpp"

namespace firn::client {
namespace {

int backup(const Common& common, const std::filesystem::path& file) {
  if (exists(file)) throw std::invalid_argument(file.string() + " exists already; name a new file");
  folder_of(file);
  formats::OutputFile copy(file, formats::OutputFile::Readers::owner);
  Session(common).api().backup([&](const v1::Chunk& chunk) {
    for (const std::string& piece : chunk.data()) copy.write(piece);
  });
  copy.commit();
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
