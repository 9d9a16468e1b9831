#include "storage/studies.hpp"

#include <fmt/format.h>

#include <sstream>

#include "common/activity.hpp"
#include "common/error.hpp"
#include "common/spelling.hpp"
#include "storage/members.hpp"
#include "storage/runs.hpp"

namespace firn::storage {
namespace {

constexpr std::string_view select_studies = R"sql(
  SELECT s.id, s.name, s.owner, s.submitted_at, s.priority, s.axes, s.timed_work, s.timed_seconds,
    sum(t.runs * (t.state = 'queued')), sum(t.runs * (t.state = 'running')), sum(t.runs * (t.state = 'done')),
    sum(t.runs * (t.state = 'failed')), sum(t.runs * (t.state = 'cancelled')), sum(t.work * (t.state = 'queued'))
  FROM study s JOIN tally t ON t.study = s.id )sql";

Study read_study(const Rows& row) {
  Study study{.id = row.integer(0),
              .name = row.text(1),
              .owner = row.text(2),
              .submitted_at = row.text(3),
              .priority = static_cast<int>(row.integer(4)),
              .queued = row.integer(8),
              .running = row.integer(9),
              .done = row.integer(10),
              .failed = row.integer(11),
              .cancelled = row.integer(12),
              .queued_work = std::max(0.0, row.number(13)),
              .timed_work = row.number(6),
              .timed_seconds = row.number(7)};
  std::istringstream axes(row.text(5));
  for (std::string axis; axes >> axis;) study.axes.push_back(axis);
  return study;
}

std::vector<Study> studies_by(Database& database, const std::string& order) {
  std::vector<Study> studies;
  for (Rows rows = database.query(std::string(select_studies) + "GROUP BY s.id ORDER BY " + order);
       rows.next();)
    studies.push_back(read_study(rows));
  return studies;
}

void remove_members(Database& database, std::int64_t study) {
  database.run(
      "UPDATE computation SET last_study = ?1 WHERE id IN (SELECT computation FROM member WHERE study = ?1)",
      study);
  database.run("DELETE FROM member WHERE study = ?", study);
  database.run("DELETE FROM point WHERE study = ?", study);
  database.run("DELETE FROM aim WHERE study = ?", study);
  database.run("DELETE FROM tally WHERE study = ?", study);
}

}  // namespace

void stop_unwanted_runs(Database& database) {
  database.run(R"sql(
    UPDATE computation SET state = 'queued', lease = NULL, worker = NULL, started_at = NULL WHERE state = 'running'
      AND NOT EXISTS (SELECT 1 FROM member m WHERE m.computation = computation.id AND m.state = 'running'))sql");
}

void queue_failed_runs(Database& database, std::int64_t study, Positions piece) {
  database.run(R"sql(
    UPDATE computation SET state = 'queued', attempts = 0, error = NULL, lease = NULL, finished_at = NULL
    WHERE id IN (SELECT computation FROM member INDEXED BY member_failed
                 WHERE study = ? AND position BETWEEN ? AND ? AND state = 'failed'))sql",
               study, piece.first, piece.last);
}

std::int64_t NewStudy::runs() const {
  std::int64_t count = 0;
  for (const NewPoint& point : points) count += std::ssize(point.seeds);
  return count;
}

Reuse find_reuse(Database& database, const NewStudy& study) {
  Reuse reuse;
  for (const NewPoint& point : study.points) {
    const std::int64_t spec = find_spec(database, point.settings);
    report_headway("looking for stored runs", &point - study.points.data(), std::ssize(study.points));
    for (const std::int64_t seed : point.seeds) {
      const Computation run =
          spec == 0 ? Computation() : find_computation(database, spec, seed, study.solver_version);
      if (!run.fault.empty()) reuse.wrong[run.fault].insert(run.id);
      if (run.state == "done" && run.fault.empty()) {
        ++reuse.runs;
      } else {
        reuse.work_left += point.work;
      }
    }
  }
  return reuse;
}

std::int64_t save_header(Database& database, const StudyHeader& header, std::optional<std::int64_t> id) {
  database.run(R"sql(
    INSERT INTO study (id, name, owner, priority, axes, definition, source, submitted_at)
    VALUES (nullif(?7, 0), ?1, ?2, ?3, ?4, ?5, ?6, strftime('%Y-%m-%dT%H:%M:%SZ'))
    ON CONFLICT (name) DO UPDATE SET priority = ?3, axes = ?4, definition = ?5, source = ?6)sql",
               header.name, header.owner, header.priority, fmt::format("{}", fmt::join(header.axes, " ")),
               Blob{header.definition}, header.source, id.value_or(0));
  return database.integer("SELECT id FROM study WHERE name = ?", header.name);
}

std::int64_t save_study(Database& database, const NewStudy& study) {
  const std::int64_t id = save_header(database, study.header);
  remove_members(database, id);
  MemberWriter(study, id, MemberWriter::Unfinished::queued).add(database);
  queue_failed_runs(database, id);
  stop_unwanted_runs(database);
  return id;
}

// A large study gets a new id when it is submitted again.
std::string turn_order(std::string_view study) {
  return fmt::format("-{0}.priority, {0}.submitted_at, {0}.id", study);
}

std::vector<Study> list_studies(Database& database) { return studies_by(database, "s.submitted_at, s.id"); }

std::vector<Study> studies_in_turn(Database& database) { return studies_by(database, turn_order("s")); }

std::optional<Study> find_study(Database& database, const std::string& name) {
  Rows row = database.query(std::string(select_studies) + "WHERE s.name = ? GROUP BY s.id", name);
  return row.next() ? std::optional(read_study(row)) : std::nullopt;
}

Study require_study(Database& database, const std::string& name) {
  if (auto study = find_study(database, name)) return *study;
  std::vector<std::string> names;
  for (const Study& study : list_studies(database)) names.push_back(study.name);
  const std::string near = nearest_name(name, names);
  throw NotFound(
      fmt::format("there is no study '{}'; {}", name,
                  near.empty() ? "'firn status' lists the studies" : "did you mean '" + near + "'?"));
}

std::string study_definition(Database& database, std::int64_t study) {
  Rows row = database.query("SELECT definition FROM study WHERE id = ?", study);
  return row.next() ? row.text(0) : "";
}

std::int64_t cancel_study(Database& database, std::int64_t study, Positions piece) {
  const std::int64_t count = database.run(
      "UPDATE member SET state = 'cancelled' WHERE study = ? AND position BETWEEN ? AND ? AND state IN "
      "('queued', 'running')",
      study, piece.first, piece.last);
  database.run("UPDATE aim SET paused = 1 WHERE study = ? AND NOT paused", study);
  stop_unwanted_runs(database);
  return count;
}

std::int64_t retry_study(Database& database, std::int64_t study, Positions piece) {
  const std::int64_t count = database.integer(
      "SELECT count(*) FROM member WHERE study = ? AND position BETWEEN ? AND ? AND state IN ('failed', "
      "'cancelled')",
      study, piece.first, piece.last);
  database.run(R"sql(
    UPDATE member SET state = (SELECT c.state FROM computation c WHERE c.id = member.computation)
    WHERE study = ? AND position BETWEEN ? AND ? AND state = 'cancelled')sql",
               study, piece.first, piece.last);
  database.run("UPDATE aim SET paused = 0 WHERE study = ? AND paused", study);
  queue_failed_runs(database, study, piece);
  return count;
}

std::vector<std::string> failure_reasons(Database& database, std::int64_t study) {
  std::vector<std::string> reasons;
  for (Rows rows = database.query(R"sql(
         SELECT min(c.id), c.error FROM computation c
         WHERE c.id IN (SELECT computation FROM member INDEXED BY member_failed
                        WHERE study = ? AND state = 'failed' LIMIT 100)
         GROUP BY c.error LIMIT 3)sql",
                                  study);
       rows.next();) {
    reasons.push_back(fmt::format("run {} failed: {}", rows.integer(0), rows.text(1)));
  }
  return reasons;
}

}  // namespace firn::storage
