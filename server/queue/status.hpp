#pragma once

#include "firn/v1/studies.pb.h"
#include "server/queue/outlook.hpp"
#include "server/queue/queue.hpp"
#include "storage/studies.hpp"

namespace firn::server {

enum class Detail { counts, runs, curves };

/// Where a study stands. Its cost does not grow with the study's size.
v1::StudyStatus study_status(storage::Database& database, const Queue& queue, const Outlook& outlook,
                             const storage::Study& study, Detail detail);

/// A row for each connected worker.
v1::Table workers_table(const Queue& queue);

}  // namespace firn::server
