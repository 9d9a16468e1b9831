#pragma once

#include "firn/v1/studies.pb.h"
#include "server/sweep/aim.hpp"
#include "storage/studies.hpp"

// How the points of a study with an aim get their realizations.
namespace firn::server {

/// The store's finished runs of one solver version, without those that are known to be wrong. Keeps a
/// reference to the database.
sweep::Strengths stored_strengths(storage::Database& database, int solver_version);

/// Judges each point whose runs are all done, and gives it more if it needs them. Returns whether any got
/// more. It belongs in every change that can finish a run or add a finished one, so that no study is ever
/// seen as done before it is.
bool grow_due_points(storage::Database& database);

/// Adds the study's precision, if it has an aim, and that of so many of its points. For a tail, it adds the
/// levels.
void add_precision(storage::Database& database, const storage::Study& study, std::int64_t most_points,
                   v1::StudyStatus& status);

}  // namespace firn::server
