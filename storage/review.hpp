#pragma once

#include <functional>
#include <string>
#include <vector>

#include "common/value.hpp"
#include "storage/database.hpp"

// Results that an earlier release got wrong. Changes belong inside Store::write.
namespace firn::storage {

/// The revision of the solver by which all results have been judged.
int reviewed_revision(Database& database);
void set_reviewed_revision(Database& database, int revision);

/// Visits each spec that has finished runs without a known fault.
void for_each_finished_spec(
    Database& database,
    const std::function<void(const Record& settings, const std::vector<std::int64_t>& runs)>& visit);

/// The run keeps its results, and gains `warning` before its others. Its study computes it again.
void mark_fault(Database& database, std::int64_t run, const std::string& fault, const std::string& warning);

std::uint64_t seed_of(Database& database, std::int64_t run);
bool has_fault(Database& database, std::int64_t run);

}  // namespace firn::storage
