#pragma once

#include "model/runs/run.hpp"

namespace firn::worker {

/// Reads each firn.v1.Task from standard input, and writes its firn.v1.Frame messages to standard output. An
/// empty frame ends a task.
void serve_tasks(const model::Means& means);

}  // namespace firn::worker
