#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "server/slurm/cluster.hpp"
#include "server/slurm/settings.hpp"

namespace firn::server::slurm {

/// How a job's worker reaches its server.
struct Contact {
  std::string address;
  std::filesystem::path token_file;
  std::filesystem::path certificate;  // empty for the node's authorities
  bool tls = false;
};

/// What a server shares with its jobs, in a directory that only its user can enter: the job script, copies of
/// the worker token and the certificate, and a log for each job.
class JobDirectory {
 public:
  /// Takes the jobs' name from the file slurm.name in the store, which it makes the first time. Throws
  /// std::invalid_argument if the directory cannot be made.
  JobDirectory(const Settings& settings, const std::filesystem::path& store, Contact contact);

  /// The same for all of a store's jobs, and for no other store's.
  const std::string& job_name() const { return name_; }
  const std::filesystem::path& path() const { return path_; }

  /// Writes the files afresh, removes logs older than 30 days, and returns the script's path.
  std::filesystem::path prepare() const;
  std::string last_words(JobId job) const;

  /// The job in which the worker of this name runs, if it is one of this store's.
  std::optional<JobId> job_of(const std::string& worker_name) const;

 private:
  std::string script() const;

  const Settings settings_;
  const Contact contact_;
  const std::string name_;
  const std::filesystem::path path_;
};

}  // namespace firn::server::slurm
