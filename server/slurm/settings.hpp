#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/command_line.hpp"

namespace firn::server::slurm {

/// The `--slurm` options, which are also the `[slurm]` section of the settings file.
struct Settings {
  bool enabled = false;
  std::string partition, account;
  int cores = 8;
  std::int64_t memory = 0;  // a job's; 0 for the cluster's default
  bool gpu = false;
  std::string time_limit = "4 h";
  int max_jobs = 10;
  std::vector<std::string> sbatch_options;

  std::string server, certificate, directory;
  std::vector<std::string> worker;

  double idle_seconds = 60;
  double connect_seconds = 300;
  double poll_seconds = 15;
  double backoff_seconds = 30;
  int max_failures = 5;

  bool operator==(const Settings&) const = default;

  void declare(Command& command);
  /// Throws std::invalid_argument for what the options' own checks cannot see.
  void check() const;

  /// The cluster that sbatch_options or SBATCH_CLUSTERS sends the jobs to; empty for the usual one.
  std::string cluster() const;
  /// Whether sbatch_options say which GPU a job gets.
  bool names_its_gpu() const;
  /// The time limit in whole minutes, as Slurm counts it.
  int minutes() const;
  /// How long a worker stays: a little less, so that it leaves before Slurm ends it.
  double worker_seconds() const;
  /// What a job's worker has for runs; 0 if the cluster decides.
  std::int64_t run_memory() const { return memory / 10 * 8; }
  /// The same if this machine has less, so that studies may have runs that only a job can hold; else 0.
  std::int64_t max_run_memory() const;
};

}  // namespace firn::server::slurm
