#pragma once

namespace firn::worker {

/// Reads a firn.v1.Task from standard input, and writes its firn.v1.Frame messages to standard output.
void serve_task(int threads);

}  // namespace firn::worker
