#include "storage/place.hpp"

#include <fmt/core.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/vfs.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "common/machine.hpp"

namespace firn::storage {
namespace {

namespace fs = std::filesystem;

enum FileSystemType : std::uint32_t {
  afs = 0x5346414F,
  beegfs = 0x19830326,
  ceph = 0x00C36400,
  cifs = 0xFF534D42,
  fuse = 0x65735546,
  gfs2 = 0x01161970,
  gpfs = 0x47504653,
  kernel_afs = 0x6B414653,
  lustre = 0x0BD00BD0,
  nfs = 0x6969,
  ocfs2 = 0x7461636F,
  panfs = 0xAAD7AAEA,
  plan9 = 0x01021997,
  smb = 0x517B,
  smb2 = 0xFE534D42,
  virtualbox = 0x786F4256,
  weka = 0x18031977
};

std::string mount_options(const fs::path& directory) {
  struct stat file = {};
  if (stat(directory.c_str(), &file) != 0) return "";
  const std::string wanted = fmt::format("{}:{}", major(file.st_dev), minor(file.st_dev));
  std::ifstream mounts("/proc/self/mountinfo");
  for (std::string line, id, parent, device; std::getline(mounts, line);) {
    std::istringstream(line) >> id >> parent >> device;
    if (device == wanted) return line.substr(line.rfind(' ') + 1);
  }
  return "";
}

bool lies_in(const fs::path& directory, const fs::path& parent) {
  std::error_code missing;
  const fs::path real_parent = fs::canonical(parent, missing);
  return !missing && std::ranges::mismatch(real_parent, directory).in1 == real_parent.end();
}

}  // namespace

Reach reach_of(std::uint32_t type, const std::string& options) {
  const auto shared_with = [&](const std::string& option) {
    const bool present = ("," + options + ",").find("," + option + ",") != std::string::npos;
    return present ? Reach::shared_locks : Reach::private_locks;
  };
  if (type == nfs) return shared_with("local_lock=none");
  if (type == lustre) return shared_with("flock");
  if (type == ceph) return Reach::shared_locks;
  // Whether flock(2) leaves the host depends here on settings that a mount does not show.
  constexpr std::uint32_t others[] = {afs,   beegfs, cifs,  fuse, gfs2, gpfs,       kernel_afs,
                                      ocfs2, panfs,  plan9, smb,  smb2, virtualbox, weka};
  return std::ranges::count(others, type) > 0 ? Reach::private_locks : Reach::one_host;
}

Reach reach_of(const fs::path& directory) {
  struct statfs system = {};
  if (statfs(directory.c_str(), &system) != 0) return Reach::private_locks;
  return reach_of(static_cast<std::uint32_t>(system.f_type), mount_options(directory));
}

std::string warning_if_temporary(const fs::path& directory) {
  const fs::path real = fs::weakly_canonical(directory);
  for (const std::string& parent : std::initializer_list<std::string>{
           "/tmp", "/var/tmp", "/dev/shm", "/run", environment("TMPDIR"), environment("SLURM_TMPDIR")}) {
    if (!lies_in(real, parent)) continue;
    return fmt::format(
        "the store is under {}, which the system may empty when a service or job ends, at a restart or after "
        "some days; save it with 'firn backup FILE', and keep it in a lasting place, such as your home "
        "directory",
        parent);
  }
  return "";
}

}  // namespace firn::storage
