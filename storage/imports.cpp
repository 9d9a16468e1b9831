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
