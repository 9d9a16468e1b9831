#pragma once

#include <map>
#include <string>
#include <vector>

#include "storage/runs.hpp"
#include "storage/studies.hpp"

// Studies that move between stores. Changes belong inside Store::write.
namespace firn::storage {

/// The digests of the files that one parameter names in a study's runs, by their paths.
std::map<std::string, std::string> files_named(Database& database, std::int64_t study,
                                               const std::string& parameter);

/// Whether a stored study has every run that `wanted` asks for.
bool has_runs_of(Database& database, std::int64_t study, const NewStudy& wanted);

/// Zero if no study has asked for it. `settings` is JSON.
std::int64_t find_run(Database& database, const std::string& settings, std::int64_t seed, int solver_version);

struct Origin {
  std::string worker, started_at, finished_at;
};

/// Finishes a run that is not done with a result from elsewhere, and voids any lease on it.
void adopt_result(Database& database, std::int64_t run, const RunResult& result, const Origin& origin);

}  // namespace firn::storage
