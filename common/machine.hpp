#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

// What this process may use. `root` stands for "/" in the paths of control groups.
namespace firn {

/// The least of the affinity mask, the control groups' quotas and Slurm's count. OpenMP knows only the first.
int usable_cores(const std::filesystem::path& root = "/");

/// Bytes: the least of the machine's memory, the control groups' limits and Slurm's allocation.
std::int64_t usable_memory(const std::filesystem::path& root = "/");

/// The share of that which runs may fill by default.
inline std::int64_t memory_for_runs() { return usable_memory() / 10 * 8; }

std::string host_name();

/// The variable's value; empty if it is not set.
std::string environment(const char* name);

}  // namespace firn
