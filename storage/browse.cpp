#include "storage/browse.hpp"

#include <fmt/format.h>

#include "common/bytes.hpp"

namespace firn::storage {
namespace {

constexpr std::string_view matching =
    "FROM member WHERE study = ?1 AND (?2 = 0 OR point = ?2) AND (?3 = '' OR state = ?3)";

std::string key_of(const std::string& parameters) { return digest(parameters).substr(0, 10); }

}  // namespace

std::int64_t count_runs(Database& database, const RunFilter& filter) {
  return database.integer(fmt::format("SELECT count(*) {}", matching), filter.study, filter.point,
                          filter.state);
}

std::vector<RunRow> list_runs(Database& database, const RunFilter& filter, std::int64_t offset,
                              std::int64_t limit) {
  const std::string sql = fmt::format(
      "SELECT computation, point, realization, state {} ORDER BY position LIMIT ?4 OFFSET ?5", matching);
  std::vector<RunRow> runs;
  for (Rows rows = database.query(sql, filter.study, filter.point, filter.state, limit, offset); rows.next();)
    runs.push_back({rows.integer(0), rows.integer(1), rows.integer(2), rows.text(3)});
  return runs;
}

std::vector<Membership> memberships(Database& database, std::int64_t run, const std::string& first,
                                    int limit) {
  std::vector<Membership> places;
  for (Rows rows = database.query(R"sql(
         SELECT s.name, m.state, m.point, m.realization FROM member m JOIN study s ON s.id = m.study
         WHERE m.computation = ? ORDER BY s.name != ?, s.id, m.position LIMIT ?)sql",
                                  run, first, limit);
       rows.next();) {
    places.push_back({rows.text(0), rows.text(1), rows.integer(2), rows.integer(3)});
  }
  return places;
}

std::string point_key(Database& database, std::int64_t study, std::int64_t point) {
  Rows row = database.query("SELECT parameters FROM point WHERE study = ? AND number = ?", study, point);
  return row.next() ? key_of(row.text(0)) : "";
}

std::int64_t find_point(Database& database, std::int64_t study, const std::string& key, std::int64_t likely) {
  if (point_key(database, study, likely) == key) return likely;
  for (Rows rows = database.query("SELECT number, parameters FROM point WHERE study = ?", study);
       rows.next();) {
    if (key_of(rows.text(1)) == key) return rows.integer(0);
  }
  return 0;
}

std::int64_t membership_checksum(Database& database, std::int64_t study) {
  return database.integer("SELECT sum(computation * position % 1000000007) FROM member WHERE study = ?",
                          study);
}

}  // namespace firn::storage
