#pragma once

#include <cstdint>
#include <functional>
#include <set>
#include <string>
#include <vector>

#include "storage/database.hpp"

// Stored runs.
namespace firn::storage {

struct RunSpec {
  Record settings;  // with its "lineage", if it has one
  std::int64_t seed = 0;
  int solver_version = 0;
};

struct RunResult {
  Record summary;
  Traces curve;                           // by the names of ListOrders
  std::string peak_damage, final_damage;  // compressed
  Traces events;
};

/// Throws NotFound.
RunSpec load_spec(Database& database, std::int64_t run);
std::string run_state(Database& database, std::int64_t run);
/// The name of a study that has the run; empty if none does.
std::string study_of_run(Database& database, std::int64_t run);

/// Keeps every key of the summary, whether or not this version knows it.
void save_result(Database& database, std::int64_t run, const RunResult& result);
/// Queues a run that is done again, without its result.
void discard_result(Database& database, std::int64_t run);
/// Each is empty for a run that is not done.
Record load_summary(Database& database, std::int64_t run);
RunResult load_result(Database& database, std::int64_t run, bool with_maps);

/// Points are numbered from 1. Empty if there is none.
Record load_point(Database& database, std::int64_t study, std::int64_t point);
/// Only these of its parameters, which is much quicker.
Record load_point(Database& database, std::int64_t study, std::int64_t point,
                  const std::vector<std::string>& names);
/// The values that a study's points have for a parameter that is text.
std::set<std::string> texts_of_parameter(Database& database, std::int64_t study,
                                         const std::string& parameter);

/// The named results of a run, wherever the store keeps each; missing for those that it lacks.
class ResultReader {
 public:
  explicit ResultReader(std::vector<std::string> names);
  std::vector<Value> read(Database& database, std::int64_t run) const;

 private:
  std::vector<std::string> names_;
  std::vector<int> places_;  // among the query's columns, or 0 for the JSON
  std::string sql_;
};

struct RunRow {
  std::int64_t run = 0, point = 0, realization = 0;
  std::string state;
  std::vector<Value> values;
};

/// For a reader that finds, after a pause, that its study is no longer the same. Throws NotFound.
[[noreturn]] void fail_as_changed();

/// A study's runs by point and realization, with the named results. `visit` may pause the database, and each
/// run then comes as it stands when its turn comes.
void for_each_run(Database& database, std::int64_t study, const std::vector<std::string>& columns,
                  const std::function<void(RunRow&)>& visit);

}  // namespace firn::storage
