#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "storage/backlog.hpp"

namespace firn::server::slurm {

/// What a fresh job can take. Zero is unknown, and limits nothing.
struct JobSize {
  std::int64_t memory = 0;
  double updates_per_second = 0;
  double seconds = 0;  // the longest forecast that the queue would lease to it
};

struct Demand {
  std::int64_t runs = 0;  // that fit a job
  /// By study, why others do not.
  std::map<std::string, std::string> misfits;
};

Demand demand_for(const JobSize& job, const std::vector<storage::Backlog>& backlog);

}  // namespace firn::server::slurm
