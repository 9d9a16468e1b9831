#include "storage/imports.hpp"

#include "storage/members.hpp"

namespace firn::storage {

std::map<std::string, std::string> files_named(Database& database, std::int64_t study,
                                               const std::string& parameter) {
  std::map<std::string, std::string> files;
  for (Rows rows = database.query(R"sql(
         SELECT DISTINCT json_extract(p.parameters, ?2), json_extract(s.settings, ?2) AS file
         FROM member m JOIN point p ON p.study = m.study AND p.number = m.point
           JOIN computation c ON c.id = m.computation JOIN spec s ON s.id = c.spec
         WHERE m.study = ?1 AND m.realization = 1 AND s.id IN (SELECT spec FROM array_use) AND file IS NOT NULL)sql",
                                  study, "$." + parameter);
       rows.next();) {
    files[rows.text(0)] = rows.text(1);
  }
  return files;
}

std::int64_t reserve_study_id(Database& database) {
  const std::int64_t id = save_header(database, {});  // no study has the empty name
  database.run("DELETE FROM study WHERE id = ?", id);
  return id;
}

std::vector<std::int64_t> hidden_studies(Database& database) {
  std::vector<std::int64_t> ids;
  for (Rows rows =
           database.query("SELECT DISTINCT study FROM tally WHERE study NOT IN (SELECT id FROM study)");
       rows.next();) {
    ids.push_back(rows.integer(0));
  }
  return ids;
}

void drop_hidden_study(Database& database, std::int64_t study) {
  database.run(R"sql(
    UPDATE computation SET last_study = ?1
    WHERE last_study IS NULL AND id IN (SELECT computation FROM member WHERE study = ?1))sql",
               study);
  database.run("DELETE FROM member WHERE study = ?", study);
  delete_study(database, study);
}

bool has_runs_of(Database& database, std::int64_t study, const NewStudy& wanted) {
  for (const NewPoint& point : wanted.points) {
    for (const std::int64_t seed : point.seeds) {
      const std::int64_t run = find_run(database, point.settings, seed, wanted.solver_version);
      if (database.integer(
              "SELECT 1 FROM member INDEXED BY member_computation WHERE computation = ? AND study = ?", run,
              study) == 0)
        return false;
    }
  }
  return true;
}

std::int64_t find_run(Database& database, const std::string& settings, std::int64_t seed,
                      int solver_version) {
  return find_computation(database, find_spec(database, settings), seed, solver_version).id;
}

void adopt_result(Database& database, std::int64_t run, const RunResult& result, const Origin& origin) {
  database.run(R"sql(
    UPDATE computation SET state = 'done', lease = NULL, error = NULL, worker_id = NULL, worker = ?, started_at = ?,
      finished_at = ? WHERE id = ?)sql",
               origin.worker, origin.started_at, origin.finished_at, run);
  save_result(database, run, result);
}

}  // namespace firn::storage
