#include "server/queue/checkpoints.hpp"

#include <fstream>

#include "common/rpc/wire.hpp"
#include "formats/output.hpp"

namespace firn::server {

Checkpoints::Checkpoints(const std::filesystem::path& store) : directory_(store / "firn.db-checkpoints") {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(directory_, ignored)) {
    const std::int64_t run = std::atoll(entry.path().filename().c_str());
    if (entry.path() == file_of(run)) {
      runs_.lock()->insert(run);
    } else {
      std::filesystem::remove(entry.path(), ignored);  // a write that broke off
    }
  }
}

bool Checkpoints::save(std::int64_t run, const std::function<bool(const Pieces&)>& receive) {
  create_directory(directory_);
  formats::OutputFile file(file_of(run));
  if (!receive([&](std::string_view piece) { file.write(piece); })) return false;
  file.commit();
  runs_.lock()->insert(run);
  return true;
}

void Checkpoints::read(std::int64_t run, const Pieces& send) const {
  std::ifstream file(file_of(run), std::ios::binary);
  for (std::string piece(rpc::page_bytes, '\0'); file.read(piece.data(), std::ssize(piece)).gcount() > 0;)
    send(std::string_view(piece).substr(0, file.gcount()));
}

void Checkpoints::remove(std::int64_t run) {
  std::error_code ignored;
  if (runs_.lock()->erase(run) > 0) std::filesystem::remove(file_of(run), ignored);
}

}  // namespace firn::server
