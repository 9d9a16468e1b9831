// The files are laid out as the kernel's documentation of control groups describes them.
#include "common/machine.hpp"

#include <gtest/gtest.h>

#include "common/posix.hpp"

namespace firn {
namespace {

class Machine : public testing::Test {
 protected:
  void write(const std::string& file, const std::string& text) {
    create_directories((root.path() / file).parent_path());
    write_private_file(root.path() / file, text);
  }
  TemporaryDirectory root;
};

TEST_F(Machine, ObeysTheTightestOfNestedControlGroups) {
  write("proc/self/cgroup", "0::/lab/job\n");
  write("sys/fs/cgroup/lab/cpu.max", "150000 100000\n");
  write("sys/fs/cgroup/lab/job/cpu.max", "max 100000\n");
  write("sys/fs/cgroup/lab/memory.max", "max\n");
  write("sys/fs/cgroup/lab/job/memory.max", "1048576\n");
  EXPECT_EQ(usable_cores(root.path()), 1);
  EXPECT_EQ(usable_memory(root.path()), 1 << 20);
}

TEST_F(Machine, ObeysTheOlderControlGroups) {
  write("proc/self/cgroup", "5:memory:/box\n3:cpu,cpuacct:/box\n2:cpuset:/\n");
  write("sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000\n");
  write("sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
  write("sys/fs/cgroup/memory/memory.limit_in_bytes", "2097152\n");
  EXPECT_EQ(usable_cores(root.path()), 1);
  EXPECT_EQ(usable_memory(root.path()), 2 << 20);
}

TEST_F(Machine, ObeysSlurm) {
  setenv("SLURM_CPUS_ON_NODE", "1", 1);
  setenv("SLURM_MEM_PER_CPU", "3", 1);
  EXPECT_EQ(usable_cores(root.path()), 1);
  EXPECT_EQ(usable_memory(root.path()), 3 << 20);
  unsetenv("SLURM_CPUS_ON_NODE");
  unsetenv("SLURM_MEM_PER_CPU");
}

}  // namespace
}  // namespace firn
