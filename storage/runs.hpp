#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "storage/database.hpp"

// Stored runs.
namespace firn::storage {

struct RunSpec {
  Record settings;
  std::int64_t seed = 0;
  int solver_version = 0;
};

struct RunResult {
  Record summary;
  std::vector<double> strain, stress;
  std::string peak_damage, final_damage;  // compressed
};

/// The columns of a run that its worker's summary fills.
std::span<const std::string_view> summary_columns();

/// Throws NotFound.
RunSpec load_spec(Database& database, std::int64_t run);
std::string run_state(Database& database, std::int64_t run);
/// The name of a study that has the run; empty if none does.
std::string study_of_run(Database& database, std::int64_t run);

void save_result(Database& database, std::int64_t run, const RunResult& result);
/// Empty for a run that is not done.
RunResult load_result(Database& database, std::int64_t run, bool with_maps);

/// A study's points; point n is at index n − 1.
std::vector<Record> load_points(Database& database, std::int64_t study);
Record load_point(Database& database, std::int64_t study, std::int64_t point);

struct RunRow {
  std::int64_t run = 0, point = 0, realization = 0;
  std::string state;
  std::vector<Value> values;
};

/// A study's runs by point and realization, with the named columns, which must be the store's own.
void for_each_run(Database& database, std::int64_t study, const std::vector<std::string>& columns,
                  const std::function<void(RunRow&)>& visit);

}  // namespace firn::storage
