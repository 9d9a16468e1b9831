#include "storage/review.hpp"

namespace firn::storage {

int reviewed_revision(Database& database) {
  return static_cast<int>(database.integer("SELECT revision FROM review"));
}

void set_reviewed_revision(Database& database, int revision) {
  database.run("UPDATE review SET revision = ?", revision);
}

void for_each_finished_spec(
    Database& database, const std::function<void(const Record&, const std::vector<std::int64_t>&)>& visit) {
  for (Rows specs = database.query("SELECT id, settings FROM spec"); specs.next();) {
    std::vector<std::int64_t> runs;
    for (Rows rows =
             database.query("SELECT id FROM computation WHERE spec = ? AND state = 'done' AND fault IS NULL",
                            specs.integer(0));
         rows.next();) {
      runs.push_back(rows.integer(0));
    }
    if (!runs.empty()) visit(record_from_json(specs.text(1)), runs);
  }
}

void mark_fault(Database& database, std::int64_t run, const std::string& fault, const std::string& warning) {
  // An imported run may have the warning already.
  database.run(R"sql(
    UPDATE computation SET fault = ?1, warnings = iif(instr(warnings, ?2), warnings, ?2 || ifnull('; ' || warnings, ''))
    WHERE id = ?3 AND state = 'done')sql",
               fault, warning, run);
}

std::uint64_t seed_of(Database& database, std::int64_t run) {
  return database.integer("SELECT seed FROM computation WHERE id = ?", run);
}

bool has_fault(Database& database, std::int64_t run) {
  return database.integer("SELECT fault IS NOT NULL FROM computation WHERE id = ?", run) != 0;
}

}  // namespace firn::storage
