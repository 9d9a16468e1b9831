#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace firn::server::slurm {

using JobId = std::int64_t;

struct ListedJob {
  JobId id = 0;
  std::string state;   // Slurm's word, such as RUNNING
  std::string reason;  // why it is pending
};

/// One server's jobs on a cluster. Failures throw std::runtime_error, with Slurm's own words.
class Cluster {
 public:
  virtual ~Cluster() = default;

  /// Jobs that have ended are listed for a few minutes, and then vanish.
  virtual std::vector<ListedJob> list() = 0;
  virtual JobId submit() = 0;
  virtual void cancel(JobId job, bool only_if_pending) = 0;
  /// What the job last wrote, and where, for a message. Does not throw.
  virtual std::string last_words(JobId job) = 0;
};

}  // namespace firn::server::slurm
