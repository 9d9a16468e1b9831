#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "storage/arrays.hpp"
#include "storage/database.hpp"

// Studies, and the runs that they ask for. Changes belong inside Store::write.
namespace firn::storage {

struct StudyHeader {
  std::string name, owner;
  int priority = 0;
  std::vector<std::string> axes;
  std::string definition, source;
};

/// Of a run from a deeper level of a tail.
struct Descent {
  int level = 1;
  std::string lineage;
};
/// By the runs' seeds.
using Descents = std::map<std::int64_t, Descent>;

struct NewPoint {
  std::string parameters, settings;     // JSON
  std::vector<std::string> arrays;      // the digests that the settings name
  std::vector<std::int64_t> seeds;      // one for each realization
  std::int64_t memory = 0;              // bytes
  double work = 0;                      // estimated bond updates
  std::optional<std::string> seed_key;  // if it may get more realizations; see aims.hpp
  std::int64_t planned = 0;             // the realizations in all, if they are known beforehand
  Descents descents;
};

struct NewStudy {
  StudyHeader header;
  int solver_version = 0;
  std::vector<NewPoint> points;
  std::map<std::string, Array> arrays;  // by digest

  std::int64_t runs() const;
};

struct Study {
  std::int64_t id = 0;
  std::string name, owner, submitted_at;
  int priority = 0;
  std::vector<std::string> axes;
  std::int64_t queued = 0, running = 0, done = 0, failed = 0, cancelled = 0;
  double queued_work = 0;
  double timed_work = 0, timed_seconds = 0;

  std::int64_t runs() const { return queued + running + done + failed + cancelled; }
};

/// How much of a study the store has finished already.
struct Reuse {
  std::int64_t runs = 0;
  double work_left = 0;
  std::map<std::string, std::set<std::int64_t>> wrong;  // the finished runs that do not count, by their fault
};
Reuse find_reuse(Database& database, const NewStudy& study);

/// Returns the id of the study of that name, which is new if there was none.
std::int64_t save_header(Database& database, const StudyHeader& header, std::optional<std::int64_t> id = {});

/// Stores a study and queues its runs, every point's first realization before any second one. Failed runs
/// are queued again. A study of the same name is replaced, and its finished runs stay for reuse.
std::int64_t save_study(Database& database, const NewStudy& study);

/// The SQL terms by which one user's studies take their turns: by priority, and then by age. `study` names
/// the table.
std::string turn_order(std::string_view study);

/// Oldest first.
std::vector<Study> list_studies(Database& database);
/// In the order of turn_order.
std::vector<Study> studies_in_turn(Database& database);
std::optional<Study> find_study(Database& database, const std::string& name);
/// Throws NotFound, which names the nearest study.
Study require_study(Database& database, const std::string& name);
std::string study_definition(Database& database, std::int64_t study);

/// Some of a study's runs, by their places in its queue.
struct Positions {
  std::int64_t first = 1, last = std::numeric_limits<std::int64_t>::max();
};

/// Each returns the number of runs that it affected.
std::int64_t cancel_study(Database& database, std::int64_t study, Positions piece = {});
std::int64_t retry_study(Database& database, std::int64_t study, Positions piece = {});

void queue_failed_runs(Database& database, std::int64_t study, Positions piece = {});
/// Voids the leases of runs that no study waits for, which makes their workers abandon them.
void stop_unwanted_runs(Database& database);

/// Why some of a study's runs failed, without repeats.
std::vector<std::string> failure_reasons(Database& database, std::int64_t study);

}  // namespace firn::storage
