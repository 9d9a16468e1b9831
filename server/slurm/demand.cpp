#include "server/slurm/demand.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "common/format.hpp"

namespace firn::server::slurm {

Demand demand_for(const JobSize& job, const std::vector<storage::Backlog>& backlog) {
  struct Excess {
    std::int64_t memory = 0;
    double seconds = 0;
  };
  Demand demand;
  std::map<std::string, Excess> excesses;
  for (const auto& [study, memory, work, runs] : backlog) {
    const double seconds = job.updates_per_second > 0 ? work / job.updates_per_second : 0;
    const bool too_large = job.memory > 0 && memory > job.memory;
    const bool too_long = seconds > job.seconds;
    if (too_large) excesses[study].memory = std::max(excesses[study].memory, memory);
    if (too_long) excesses[study].seconds = std::max(excesses[study].seconds, seconds);
    if (!too_large && !too_long) demand.runs += runs;
  }
  for (const auto& [study, excess] : excesses) {
    std::string& text = demand.misfits[study] =
        "some runs of " + study + " fit no job, so none is submitted for them.";
    if (excess.memory > 0) {
      text += fmt::format(" They need up to {}, and a job has {} for runs; raise memory in [slurm].",
                          memory_text(static_cast<double>(excess.memory)),
                          memory_text(static_cast<double>(job.memory)));
    }
    if (excess.seconds > 0) {
      text += fmt::format(
          " They take up to {}, and jobs can take turns on runs of up to {}; raise time_limit in [slurm].",
          duration_text(excess.seconds), duration_text(job.seconds));
    }
  }
  return demand;
}

}  // namespace firn::server::slurm
