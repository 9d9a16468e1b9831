#include "storage/ownership.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <fstream>
#include <optional>
#include <sstream>
#include <thread>

#include "common/bytes.hpp"
#include "common/machine.hpp"

namespace firn::storage {
namespace {

namespace fs = std::filesystem;

std::string first_line(const fs::path& path) {
  std::string line;
  std::getline(std::ifstream(path), line);
  return line;
}

// Tells a process from any other that has had its number. Empty if it has ended.
std::string birth_of(pid_t process) {
  constexpr int fields_to_start_time = 19;  // from the state; see proc(5)
  const std::string line = first_line(fmt::format("/proc/{}/stat", process));
  std::istringstream fields(line.substr(line.rfind(')') + 1));
  std::string state, start;
  fields >> state;
  for (int i = 0; i < fields_to_start_time; ++i) fields >> start;
  return !fields || state == "Z" ? "" : first_line("/proc/sys/kernel/random/boot_id") + "/" + start;
}

// Two laptops can have one name, and the nodes of a cluster one machine id.
std::string this_machine() { return digest(host_name() + first_line("/etc/machine-id")); }

struct Owner {
  std::string host, machine, birth;
  pid_t process = 0;  // 0 if the file could not be understood
  Reach reach = Reach::private_locks;

  bool is_here() const { return machine == this_machine(); }
  std::string text() const {
    return process == 0 ? "on another host" : fmt::format("process {} on {}", process, host);
  }
};

std::optional<Owner> owner_in(const fs::path& path) {
  std::ifstream file(path);
  if (!file) return std::nullopt;
  Owner owner;
  int reach = 0;
  if (!(std::getline(file, owner.host) >> owner.process >> owner.machine >> owner.birth >> reach))
    return Owner();
  owner.reach = static_cast<Reach>(reach);
  return owner;
}

// False if the file is there already.
bool sign(const fs::path& path, Reach reach) {
  try {
    Descriptor(path, O_WRONLY | O_CREAT | O_EXCL)
        .write(fmt::format("{}\n{}\n{}\n{}\n{}\n", host_name(), getpid(), this_machine(), birth_of(getpid()),
                           static_cast<int>(reach)));
  } catch (const std::system_error& error) {
    if (error.code() == std::errc::file_exists) return false;
    // A store on a full disk must still open, if its lock or an empty file keeps the others out.
    if (reach == Reach::private_locks && !exists(path)) throw;
  }
  return true;
}

// For one who has got the lock, through a mount of this reach.
bool has_gone(const Owner& owner, Reach reach) {
  if (reach != Reach::private_locks && (owner.process == 0 || owner.reach == reach)) return true;
  if (!owner.is_here()) return false;
  // A killed process loses its locks a moment before it ends.
  for (int tries = 0; tries < 100; ++tries) {
    if (birth_of(owner.process) != owner.birth) return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  return false;
}

}  // namespace

Ownership::Ownership(const fs::path& directory, Reach reach)
    : lock_(directory / "server.lock"), file_(directory / "server.owner") {
  const bool locked = lock_.try_exclusive();
  std::optional<Owner> owner = owner_in(file_);
  const auto in_use = [&] {
    return fmt::format("another firn-server is using the store {}{}", directory.string(),
                       owner ? " (" + owner->text() + ")" : "");
  };
  const char* const one_host =
      ". A store serves one host at a time: run your command there, wait until Firn has ended there, or "
      "choose another directory with --store";
  if (!locked) {
    if (owner && owner->process != 0 && !owner->is_here() && reach != Reach::one_host)
      throw std::runtime_error(in_use() + one_host);
    if (owner && owner->process == 0) owner.reset();  // it is just signing
    throw StoreInUse(in_use() + "; stop it first, or choose another directory with --store");
  }
  const bool gone = owner && has_gone(*owner, reach);
  if (gone) remove(file_);
  if ((gone || !owner) && sign(file_, reach)) return;
  owner = owner_in(file_);
  throw std::runtime_error(
      fmt::format("{}{}. This file system cannot tell whether that process still runs; if you are sure that "
                  "it does not, delete {}",
                  in_use(), one_host, file_.string()));
}

Ownership::~Ownership() {
  std::error_code ignored;
  remove(file_, ignored);
}

}  // namespace firn::storage
