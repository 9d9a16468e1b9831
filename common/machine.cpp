#include "common/machine.hpp"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <vector>

namespace firn {
namespace {

namespace fs = std::filesystem;

// This process's group and its ancestors, in the unified hierarchy and in the old one of `controller`.
std::vector<fs::path> control_groups(const fs::path& root, const std::string& controller) {
  std::vector<fs::path> groups;
  std::ifstream membership(root / "proc/self/cgroup");
  for (std::string id, controllers, group; std::getline(membership, id, ':') &&
                                           std::getline(membership, controllers, ':') &&
                                           std::getline(membership, group);) {
    if (!controllers.empty() && ("," + controllers + ",").find("," + controller + ",") == std::string::npos)
      continue;
    groups.push_back(root / "sys/fs/cgroup" / (controllers.empty() ? "" : controller));
    for (const fs::path& part : fs::path(group).relative_path()) groups.push_back(groups.back() / part);
  }
  return groups;
}

// The numbers that a file begins with; "max" is none.
std::vector<double> numbers_in(const fs::path& path) {
  std::vector<double> numbers;
  std::ifstream file(path);
  for (double number = 0; file >> number;) numbers.push_back(number);
  return numbers;
}

double slurm_number(const char* name) { return std::strtod(environment(name).c_str(), nullptr); }

void limit(double& value, double bound) {
  if (bound > 0) value = std::min(value, bound);
}

}  // namespace

int usable_cores(const fs::path& root) {
  cpu_set_t allowed;
  double cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                     ? CPU_COUNT(&allowed)
                     : static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN));
  for (const fs::path& group : control_groups(root, "cpu")) {
    std::vector<double> quota = numbers_in(group / "cpu.max");
    for (const char* name : {"cpu.cfs_quota_us", "cpu.cfs_period_us"}) {
      for (const double number : numbers_in(group / name)) quota.push_back(number);
    }
    if (quota.size() == 2) limit(cores, quota[0] / quota[1]);
  }
  limit(cores, slurm_number("SLURM_CPUS_ON_NODE"));
  limit(cores, slurm_number("SLURM_CPUS_PER_TASK"));
  return std::max(1, static_cast<int>(cores));
}

std::int64_t usable_memory(const fs::path& root) {
  constexpr double mebibyte = 1 << 20;
  double bytes = static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const fs::path& group : control_groups(root, "memory")) {
    for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
      for (const double number : numbers_in(group / name)) limit(bytes, number);
    }
  }
  limit(bytes, slurm_number("SLURM_MEM_PER_NODE") * mebibyte);
  limit(bytes, slurm_number("SLURM_MEM_PER_CPU") * slurm_number("SLURM_CPUS_ON_NODE") * mebibyte);
  return static_cast<std::int64_t>(bytes);
}

std::string host_name() {
  char name[256] = {};
  return gethostname(name, sizeof name - 1) == 0 ? name : "localhost";
}

std::string environment(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : value;
}

}  // namespace firn
