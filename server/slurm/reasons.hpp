#pragma once

#include <string>

namespace firn::server::slurm {

/// What to change if a job that is pending for this reason of Slurm's may never start. Empty if waiting will
/// do.
std::string mend_for(const std::string& reason);

}  // namespace firn::server::slurm
