#pragma once

#include <string>

#include "storage/runs.hpp"
#include "storage/store.hpp"

// Finds the results that an earlier release got wrong, as model::FaultFinder judges them.
namespace firn::server {

/// Marks them, the first time that this revision opens the store.
void review_store(storage::Store& store);

/// Why a result for this run, which need not be the stored one, is wrong. Empty for a sound one.
std::string fault_in(storage::Database& database, std::int64_t run, const storage::RunResult& result);

/// Does nothing for an empty fault.
void mark_if_wrong(storage::Database& database, std::int64_t run, const std::string& fault);

/// Marks a result that has just been stored, if it is wrong. It may be an older worker's.
void review_result(storage::Database& database, std::int64_t run, const storage::RunResult& result);

}  // namespace firn::server
