#pragma once

#include <atomic>
#include <string>
#include <vector>

#include "server/slurm/cluster.hpp"
#include "server/slurm/job_directory.hpp"

namespace firn::server::slurm {

/// Runs a program, with no shell, and returns its standard output. Throws std::runtime_error with its
/// complaint if it fails, takes over two minutes, or `stopping` becomes true.
std::string output_of(const std::vector<std::string>& command, const std::atomic<bool>& stopping);

/// A cluster that is reached through sbatch, squeue and scancel on PATH. The arguments must outlive it.
class Commands final : public Cluster {
 public:
  Commands(const Settings& settings, const JobDirectory& directory, const std::atomic<bool>& stopping)
      : settings_(settings), directory_(directory), stopping_(stopping) {}

  std::vector<ListedJob> list() override;
  JobId submit() override;
  void cancel(JobId job, bool only_if_pending) override;
  std::string last_words(JobId job) override;

 private:
  /// Runs one of Slurm's commands against the jobs' cluster.
  std::string ask(std::vector<std::string> command) const;

  const Settings& settings_;
  const JobDirectory& directory_;
  const std::atomic<bool>& stopping_;
};

}  // namespace firn::server::slurm
