#include "storage/queue.hpp"

#include <algorithm>
#include <set>

#include "storage/studies.hpp"

namespace firn::storage {
namespace {

struct Candidate {
  std::int64_t study = 0;
  std::string name, owner;
  double start = 0;  // on the fair-share clock
  std::int64_t queued = 0;
};

struct Member {
  std::int64_t run = 0, memory = 0;
  double work = 0;
};

bool fits(const Capacity& capacity, std::int64_t memory, double work) {
  return memory >= capacity.least_memory && memory <= capacity.memory && work <= capacity.work;
}

std::optional<Member> first_from(Database& database, std::int64_t study, std::int64_t position) {
  Rows row = database.query(R"sql(
    SELECT computation, memory, work FROM member INDEXED BY member_queue
    WHERE study = ? AND position >= ? AND state = 'queued' ORDER BY position LIMIT 1)sql",
                            study, position);
  return row.next() ? std::optional(Member{row.integer(0), row.integer(1), row.number(2)}) : std::nullopt;
}

std::optional<Member> first_wanted(Database& database, std::int64_t study, const Capacity& capacity) {
  // These bound the time for which the writer is held.
  constexpr std::int64_t most_runs = 500;
  constexpr std::size_t most_kinds = 64;
  std::set<std::pair<std::int64_t, std::int64_t>> refused;  // specs and attempts
  for (Rows rows = database.query(R"sql(
         SELECT m.computation, m.memory, m.work, c.spec, c.attempts
         FROM member m INDEXED BY member_queue CROSS JOIN computation c ON c.id = m.computation
         WHERE m.study = ? AND m.state = 'queued' ORDER BY m.position LIMIT ?)sql",
                                  study, most_runs);
       refused.size() < most_kinds && rows.next();) {
    const Member member{rows.integer(0), rows.integer(1), rows.number(2)};
    if (!fits(capacity, member.memory, member.work) ||
        !refused.emplace(rows.integer(3), rows.integer(4)).second)
      continue;
    if (capacity.wants(load_spec(database, member.run).settings, static_cast<int>(rows.integer(4))))
      return member;
  }
  return std::nullopt;
}

std::optional<Member> first_that_fits(Database& database, std::int64_t study, const Capacity& capacity) {
  if (capacity.wants) return first_wanted(database, study, capacity);
  const std::optional<Member> first = first_from(database, study, 0);
  if (!first || fits(capacity, first->memory, first->work)) return first;
  std::int64_t position = std::numeric_limits<std::int64_t>::max();
  for (const SizeClass& size : queued_sizes(database, study)) {
    if (fits(capacity, size.memory, static_cast<double>(size.work)))
      position = std::min(position, size.first_position);
  }
  return first_from(database, study, position);
}

// The studies with queued runs that this worker might take, in turn.
std::vector<Candidate> candidates_for(Database& database, const Capacity& capacity) {
  static const std::string in_turn = R"sql(
         SELECT s.id, s.name, s.owner, max(ifnull(u.used, 0), (SELECT used FROM share WHERE user = '')) AS start, t.runs
         FROM tally t JOIN study s ON s.id = t.study LEFT JOIN share u ON u.user = s.owner
         WHERE t.state = 'queued' AND t.runs > 0 AND ?1 IN ('', s.name)
         ORDER BY start, ifnull(u.used, 0), s.owner, )sql" +
                                     turn_order("s");
  std::vector<Candidate> candidates;
  for (Rows rows = database.query(in_turn, capacity.study); rows.next();)
    candidates.push_back({rows.integer(0), rows.text(1), rows.text(2), rows.number(3), rows.integer(4)});
  return candidates;
}

bool finished_by(Database& database, Lease lease) {
  return database.integer("SELECT 1 FROM computation WHERE id = ? AND lease = ? AND finished_at IS NOT NULL",
                          lease.run, lease.token) != 0;
}

bool end_run(Database& database, Lease lease, const char* state, const Value& error) {
  return database.run(R"sql(
    UPDATE computation SET state = ?3, error = ?4, finished_at = strftime('%Y-%m-%dT%H:%M:%fZ')
    WHERE id = ?1 AND lease = ?2 AND finished_at IS NULL)sql",
                      lease.run, lease.token, state, error) > 0;
}

}  // namespace

std::vector<SizeClass> queued_sizes(Database& database, std::int64_t study) {
  std::vector<SizeClass> sizes;
  const auto add = [&](Rows row) {
    const bool found = row.next();
    if (found) sizes.push_back({row.integer(0), row.integer(1), row.integer(2)});
    return found;
  };
  const std::string select =
      "SELECT memory, work, position FROM member INDEXED BY member_size WHERE study = ? AND state = 'queued' "
      "AND ";
  const std::string order = " ORDER BY memory, work, position LIMIT 1";
  const std::string more_memory = select + "memory > ?" + order;
  const std::string more_work = select + "memory = ? AND work > ?" + order;
  while (add(database.query(more_memory, study, sizes.empty() ? -1 : sizes.back().memory))) {
    while (add(database.query(more_work, study, sizes.back().memory, sizes.back().work))) {
    }
  }
  return sizes;
}

std::optional<Grant> lease_next(Database& database, const Capacity& capacity, const std::string& worker_id,
                                const std::string& worker_name, std::int64_t token) {
  const std::vector<Candidate> candidates = candidates_for(database, capacity);
  std::int64_t queued = 0;
  for (const Candidate& candidate : candidates) queued += candidate.queued;
  for (const Candidate& candidate : candidates) {
    while (const std::optional<Member> member = first_that_fits(database, candidate.study, capacity)) {
      RunSpec spec = load_spec(database, member->run);
      if (spec.solver_version != capacity.solver_version) {
        database.run("UPDATE computation SET state = 'failed', lease = NULL, error = ? WHERE id = ?",
                     "it was queued for another version of the solver; submit the study again", member->run);
        continue;
      }
      if (capacity.understands && !capacity.understands(spec.settings)) break;
      const auto attempts = database.integer("SELECT attempts FROM computation WHERE id = ?", member->run);
      Grant grant{{member->run, token},       std::move(spec), candidate.name, member->memory, member->work,
                  static_cast<int>(attempts), queued};
      if (capacity.only_if && !capacity.only_if(grant)) return std::nullopt;
      database.run(R"sql(
        UPDATE computation SET state = 'running', lease = ?, worker_id = ?, worker = ?,
          started_at = strftime('%Y-%m-%dT%H:%M:%fZ') WHERE id = ?)sql",
                   token, worker_id, worker_name, member->run);
      database.run("REPLACE INTO share VALUES ('', ?1), (?2, ?1 + ?3)", candidate.start, candidate.owner,
                   std::min(member->work, capacity.work_in_its_time));
      return grant;
    }
  }
  return std::nullopt;
}

std::optional<NextRun> peek_next(Database& database, const Capacity& capacity) {
  for (const Candidate& candidate : candidates_for(database, capacity)) {
    const std::optional<Member> member = first_that_fits(database, candidate.study, capacity);
    if (!member || (capacity.understands && !capacity.understands(load_spec(database, member->run).settings)))
      continue;
    return NextRun{candidate.name, member->memory,
                   database.integer(R"sql(
      SELECT count(*) FROM (SELECT 1 FROM member INDEXED BY member_size
        WHERE study = ? AND state = 'queued' AND memory = ? LIMIT 1000))sql",
                                    candidate.study, member->memory)};
  }
  return std::nullopt;
}

std::optional<Record> settings_at_hand(Database& database, std::int64_t study) {
  if (const std::optional<Member> next = first_from(database, study, 0))
    return load_spec(database, next->run).settings;
  const std::vector<ActiveRun> runs = active_runs(database, study);
  return runs.empty() ? std::nullopt : std::optional(load_spec(database, runs.front().lease.run).settings);
}

bool lease_holds(Database& database, Lease lease) {
  return database.integer("SELECT 1 FROM computation WHERE id = ? AND lease = ? AND state = 'running'",
                          lease.run, lease.token) != 0;
}

bool finish_run(Database& database, Lease lease, const RunResult& result, int places) {
  if (!end_run(database, lease, "done", {})) return finished_by(database, lease);
  save_result(database, lease.run, result);
  const double seconds = result.summary.number_or("wall_time", 0) *
                         (places > 0 ? places : result.summary.number_or("threads", 1));
  database.run(R"sql(
    UPDATE study SET timed_work = timed_work + m.work, timed_seconds = timed_seconds + ?
    FROM member m WHERE m.computation = ? AND m.study = study.id)sql",
               seconds, lease.run);
  return true;
}

bool fail_run(Database& database, Lease lease, const std::string& reason) {
  return end_run(database, lease, "failed", reason) || finished_by(database, lease);
}

bool release_run(Database& database, Lease lease) {
  return database.run(R"sql(
    UPDATE computation SET state = 'queued', lease = NULL, worker = NULL, started_at = NULL
    WHERE id = ? AND lease = ? AND state = 'running')sql",
                      lease.run, lease.token) > 0;
}

bool expire_run(Database& database, Lease lease, int max_attempts) {
  return database.run(R"sql(
    UPDATE computation SET attempts = attempts + 1, state = iif(attempts + 1 >= ?3, 'failed', 'queued'),
      error = iif(attempts + 1 >= ?3, printf('its worker died or vanished %d times, last %s; it may need more memory '
        || 'than that worker has. See the worker''s log, then use ''firn retry''', attempts + 1, worker), NULL)
    WHERE id = ?1 AND lease = ?2 AND state = 'running')sql",
                      lease.run, lease.token, max_attempts) > 0;
}

void forgive_attempt(Database& database, std::int64_t run) {
  database.run("UPDATE computation SET attempts = max(0, attempts - 1) WHERE id = ?", run);
  // A run that failed by itself has an end.
  database.run(
      "UPDATE computation SET state = 'queued', error = NULL WHERE id = ? AND state = 'failed' AND "
      "finished_at IS NULL",
      run);
}

void raise_work(Database& database, Lease lease, double work) {
  if (!lease_holds(database, lease)) return;
  database.run("UPDATE member SET work = max(work, CAST(? AS INTEGER)) WHERE computation = ?", work,
               lease.run);
}

std::vector<LeasedRun> leased_runs(Database& database) {
  std::vector<LeasedRun> runs;
  for (Rows rows =
           database.query("SELECT id, lease, worker_id, worker FROM computation WHERE state = 'running'");
       rows.next();) {
    runs.push_back({{rows.integer(0), rows.integer(1)}, rows.text(2), rows.text(3)});
  }
  return runs;
}

std::vector<ActiveRun> active_runs(Database& database, std::int64_t study) {
  std::vector<ActiveRun> runs;
  for (Rows rows = database.query(R"sql(
         SELECT c.id, c.lease, c.worker_id, c.worker, m.point, m.realization, m.work
         FROM computation c INDEXED BY computation_running
           CROSS JOIN member m INDEXED BY member_computation ON m.computation = c.id
         WHERE c.state = 'running' AND m.study = ? AND m.state = 'running' GROUP BY c.id)sql",
                                  study);
       rows.next();) {
    runs.push_back({{{rows.integer(0), rows.integer(1)}, rows.text(2), rows.text(3)},
                    rows.integer(4),
                    rows.integer(5),
                    rows.number(6)});
  }
  return runs;
}

}  // namespace firn::storage
