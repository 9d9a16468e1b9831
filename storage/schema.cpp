#include "storage/schema.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

namespace firn::storage {
namespace {

constexpr int application_id = 0x4669726e;  // "Firn"

constexpr const char* format_1 = R"sql(
CREATE TABLE study (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL UNIQUE,
  owner TEXT NOT NULL,
  priority INTEGER NOT NULL,
  axes TEXT NOT NULL,        -- names, separated by spaces
  definition BLOB NOT NULL,  -- a firn.v1.Study
  source TEXT NOT NULL,
  submitted_at TEXT NOT NULL,
  -- The estimated work of the runs computed for it, and the core-seconds that they took.
  timed_work REAL NOT NULL DEFAULT 0,
  timed_seconds REAL NOT NULL DEFAULT 0
);

-- A combination of parameters, as its study states it.
CREATE TABLE point (
  study INTEGER NOT NULL,
  number INTEGER NOT NULL,
  parameters TEXT NOT NULL,  -- JSON
  PRIMARY KEY (study, number)
);

-- Everything but the seed that decides a result.
CREATE TABLE spec (
  id INTEGER PRIMARY KEY,
  digest TEXT NOT NULL UNIQUE,
  settings TEXT NOT NULL  -- JSON
);

-- A run, computed once for all the studies that ask for it.
CREATE TABLE computation (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  spec INTEGER NOT NULL,
  seed INTEGER NOT NULL,
  solver_version INTEGER NOT NULL,
  state TEXT NOT NULL DEFAULT 'queued',  -- queued, running, done or failed
  last_study INTEGER,  -- if a new version of that study dropped it
  attempts INTEGER NOT NULL DEFAULT 0,  -- that ended with the worker's loss
  lease INTEGER,
  worker_id TEXT,
  worker TEXT,
  started_at TEXT,
  finished_at TEXT,
  error TEXT,
  outcome TEXT,
  stop_reason TEXT,
  peak_stress REAL,
  peak_strain REAL,
  modulus REAL,
  first_damage_stress REAL,
  work_to_failure REAL,
  bonds INTEGER,
  steps INTEGER,
  time_step REAL,
  broken_bonds_at_peak INTEGER,
  mean_damage_at_peak REAL,
  max_damage_at_peak REAL,
  broken_bonds INTEGER,
  mean_damage REAL,
  max_damage REAL,
  crack_x REAL,
  crack_y REAL,
  crack_z REAL,
  crack_through_notch INTEGER,
  warnings TEXT,
  simd_target TEXT,
  threads INTEGER,
  wall_time REAL,
  UNIQUE (spec, seed, solver_version)
);
CREATE INDEX computation_running ON computation (id) WHERE state = 'running';
CREATE INDEX computation_dropped ON computation (last_study) WHERE last_study IS NOT NULL;

CREATE TABLE artifact (
  computation INTEGER PRIMARY KEY,
  curve TEXT NOT NULL,  -- JSON: [[strain, stress], ...]
  peak_damage BLOB NOT NULL,  -- zstd of little-endian floats
  final_damage BLOB NOT NULL
);

-- A study's wish for a run. Its state is the run's, unless the study has cancelled it.
CREATE TABLE member (
  study INTEGER NOT NULL,
  position INTEGER NOT NULL,  -- in the study's queue
  point INTEGER NOT NULL,
  realization INTEGER NOT NULL,
  computation INTEGER NOT NULL,
  state TEXT NOT NULL,
  memory INTEGER NOT NULL,
  work INTEGER NOT NULL,
  PRIMARY KEY (study, position)
) WITHOUT ROWID;
CREATE INDEX member_computation ON member (computation);
CREATE INDEX member_queue ON member (study, position) WHERE state = 'queued';
CREATE INDEX member_size ON member (study, memory, work, position) WHERE state = 'queued';
CREATE INDEX member_failed ON member (study, position) WHERE state = 'failed';

-- Members counted by state, so that status never scans a study.
CREATE TABLE tally (
  study INTEGER NOT NULL,
  state TEXT NOT NULL,
  runs INTEGER NOT NULL,
  work REAL NOT NULL,
  PRIMARY KEY (study, state)
) WITHOUT ROWID;
CREATE TRIGGER member_moved AFTER UPDATE OF state ON member WHEN old.state != new.state BEGIN
  UPDATE tally SET runs = runs - 1, work = work - old.work WHERE study = old.study AND state = old.state;
  INSERT INTO tally VALUES (new.study, new.state, 1, new.work)
    ON CONFLICT DO UPDATE SET runs = runs + 1, work = work + new.work;
END;
CREATE TRIGGER computation_moved AFTER UPDATE OF state ON computation WHEN old.state != new.state BEGIN
  UPDATE member SET state = new.state WHERE computation = new.id AND (state != 'cancelled' OR new.state = 'done');
END;

-- Fair share: how far each user's work has advanced. The row of the empty name is the queue's own clock.
CREATE TABLE share (user TEXT PRIMARY KEY, used REAL NOT NULL) WITHOUT ROWID;
INSERT INTO share VALUES ('', 0);

-- An uploaded map or list of samples.
CREATE TABLE array (
  digest TEXT PRIMARY KEY,
  shape TEXT NOT NULL,  -- sizes, slowest axis first, separated by spaces
  data BLOB NOT NULL    -- zstd of little-endian floats
);
CREATE TABLE array_use (digest TEXT NOT NULL, spec INTEGER NOT NULL, PRIMARY KEY (digest, spec)) WITHOUT ROWID;

CREATE TABLE token (
  digest TEXT PRIMARY KEY,
  name TEXT NOT NULL,
  role TEXT NOT NULL,
  created_at TEXT NOT NULL,
  revoked_at TEXT
) WITHOUT ROWID;
)sql";

// A row of an artifact's curve may now also hold more than strain and stress; see ViewColumns.
constexpr const char* format_2 = "ALTER TABLE computation ADD COLUMN results TEXT";

constexpr const char* format_3 = R"sql(
ALTER TABLE computation ADD COLUMN fault TEXT;  -- why an earlier release's result is wrong
CREATE TABLE review (revision INTEGER NOT NULL);  -- of the solver, by which all results have been judged
INSERT INTO review VALUES (0)
)sql";

constexpr const char* format_4 = R"sql(
-- A point that gets realizations until its mean is precise enough.
CREATE TABLE aim (
  study INTEGER NOT NULL,
  point INTEGER NOT NULL,
  seed_key TEXT NOT NULL,  -- with the study's seed, it gives each realization's
  spec INTEGER NOT NULL,
  solver_version INTEGER NOT NULL,
  memory INTEGER NOT NULL,
  work REAL NOT NULL,
  realizations INTEGER NOT NULL,
  unfinished INTEGER NOT NULL,
  paused INTEGER NOT NULL,  -- further runs start as cancelled
  judged INTEGER NOT NULL DEFAULT 0,
  precision REAL,
  PRIMARY KEY (study, point)
) WITHOUT ROWID;
CREATE INDEX aim_due ON aim (study, point) WHERE unfinished = 0 AND NOT judged;
CREATE TRIGGER member_finished AFTER UPDATE OF state ON member WHEN (old.state = 'done') != (new.state = 'done') BEGIN
  UPDATE aim SET unfinished = unfinished + iif(new.state = 'done', -1, 1), judged = 0
    WHERE study = new.study AND point = new.point;
END
)sql";

constexpr const char* format_5 = R"sql(
-- A run from a deeper level of a tail. Its seed follows from its lineage, so that is no part of its key.
ALTER TABLE computation ADD COLUMN level INTEGER NOT NULL DEFAULT 1;
ALTER TABLE computation ADD COLUMN lineage TEXT;
-- The realizations that the point is meant to get, if they are known beforehand.
ALTER TABLE aim ADD COLUMN planned INTEGER NOT NULL DEFAULT 0
)sql";

// Laid out as the curve is; see ViewColumns.
constexpr const char* format_6 = "ALTER TABLE artifact ADD COLUMN events TEXT";

constexpr const char* all_formats[] = {format_1, format_2, format_3, format_4, format_5, format_6};

constexpr std::string_view summary_names[] = {"outcome",
                                              "stop_reason",
                                              "peak_stress",
                                              "peak_strain",
                                              "modulus",
                                              "first_damage_stress",
                                              "work_to_failure",
                                              "bonds",
                                              "steps",
                                              "time_step",
                                              "broken_bonds_at_peak",
                                              "mean_damage_at_peak",
                                              "max_damage_at_peak",
                                              "broken_bonds",
                                              "mean_damage",
                                              "max_damage",
                                              "crack_x",
                                              "crack_y",
                                              "crack_z",
                                              "crack_through_notch",
                                              "warnings",
                                              "simd_target",
                                              "threads",
                                              "wall_time"};

constexpr std::string_view recorded_names[] = {"error",    "seed",       "solver_version", "worker",
                                               "attempts", "started_at", "finished_at",    "level"};

// For values that Firn declares, whose text has no quotes.
std::string literal(const Value& value) {
  return std::holds_alternative<std::string>(value) ? "'" + to_text(value) + "'" : to_text(value);
}

std::string source_of(const ViewColumn& column) {
  if (!column.parameter && has_own_column(column.name)) return "c." + column.name;
  const std::string stored =
      fmt::format("json_extract({}, '$.{}')", column.parameter ? "p.parameters" : "c.results", column.name);
  if (!is_missing(column.earlier_in_3d) && column.earlier_in_3d != column.earlier) {
    return fmt::format("ifnull({}, iif(json_extract(p.parameters, '$.dimensions') = 3, {}, {}))", stored,
                       literal(column.earlier_in_3d), literal(column.earlier));
  }
  return is_missing(column.earlier) ? stored : fmt::format("ifnull({}, {})", stored, literal(column.earlier));
}

std::string runs_view(const ViewColumns& columns) {
  std::string sql =
      "CREATE VIEW runs AS SELECT s.name AS study, c.id AS run, m.point, m.realization, m.state";
  for (const ViewColumn& column : columns.runs)
    sql += fmt::format(",\n  {} AS {}", source_of(column), column.name);
  return sql +
         "\nFROM member m JOIN study s ON s.id = m.study JOIN computation c ON c.id = m.computation\n"
         "  JOIN point p ON p.study = m.study AND p.number = m.point";
}

constexpr const char* studies_view = R"sql(CREATE VIEW studies AS
SELECT s.name, s.owner, s.priority, s.axes, s.submitted_at, sum(t.runs) AS runs,
  sum(t.runs * (t.state = 'done')) AS done, sum(t.runs * (t.state = 'failed')) AS failed, s.source
FROM study s JOIN tally t ON t.study = s.id GROUP BY s.id)sql";

// A row for each of those in one of an artifact's lists. `start` has the view's name and its first columns.
std::string list_view(const char* start, const char* list, const std::vector<std::string>& order) {
  std::string sql = fmt::format("CREATE VIEW {}", start);
  for (std::size_t i = 0; i < order.size(); ++i)
    sql += fmt::format(",\n  json_extract(j.value, '$[{}]') AS {}", i, order[i]);
  return sql + fmt::format("\nFROM artifact a, json_each(a.{}) j", list);
}

}  // namespace

std::span<const std::string_view> summary_columns() { return summary_names; }

bool has_own_column(std::string_view result) {
  return std::ranges::count(summary_names, result) + std::ranges::count(recorded_names, result) > 0;
}

std::span<const char* const> migrations() { return all_formats; }

void check_format(Database& database, std::span<const char* const> scripts) {
  if (database.integer("PRAGMA application_id") != application_id &&
      database.integer("SELECT count(*) FROM sqlite_schema") > 0) {
    throw std::invalid_argument(
        "the firn.db in this directory is not Firn's; choose another directory with --store");
  }
  const std::int64_t format = database.integer("PRAGMA user_version");
  if (format > std::ssize(scripts)) {
    throw std::invalid_argument(
        fmt::format("this store was written by a newer Firn (format {}; this version reads up to {}) and was "
                    "left untouched; "
                    "upgrade Firn to open it",
                    format, scripts.size()));
  }
}

void migrate(Database& database, std::span<const char* const> scripts) {
  check_format(database, scripts);
  for (std::int64_t format = database.integer("PRAGMA user_version"); format < std::ssize(scripts);
       ++format) {
    try {
      database.script(
          fmt::format("BEGIN IMMEDIATE; {}; PRAGMA application_id = {}; PRAGMA user_version = {}; COMMIT",
                      scripts[format], application_id, format + 1));
    } catch (...) {
      if (database.in_transaction()) database.script("ROLLBACK");
      throw;
    }
  }
}

void create_views(Database& database, const ViewColumns& columns) {
  const std::pair<std::string, std::string> views[] = {
      {"runs", runs_view(columns)},
      {"studies", studies_view},
      {"curves",
       list_view("curves AS SELECT a.computation AS run, j.key AS position", "curve", columns.lists.curve)},
      {"events", list_view("events AS SELECT a.computation AS run, j.key + 1 AS event", "events",
                           columns.lists.events)}};
  for (const auto& [name, sql] : views) {
    // Writing nothing when nothing changed lets a store on a full disk open.
    if (database.integer("SELECT 1 FROM sqlite_schema WHERE name = ? AND sql = ?", name, sql) != 0) continue;
    database.script(fmt::format("BEGIN IMMEDIATE; DROP VIEW IF EXISTS {}; {}; COMMIT", name, sql));
  }
}

}  // namespace firn::storage
