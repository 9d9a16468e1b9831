#include "storage/aims.hpp"

#include "storage/members.hpp"

namespace firn::storage {
namespace {

const std::string select_aims =
    "SELECT study, point, seed_key, spec, solver_version, realizations, unfinished, precision FROM aim ";

AimedPoint read_aim(const Rows& row) {
  const Value precision = row.value(7);
  return {row.integer(0),
          row.integer(1),
          row.text(2),
          row.integer(3),
          static_cast<int>(row.integer(4)),
          row.integer(5),
          row.integer(6),
          is_missing(precision) ? std::nullopt : std::optional(row.number(7))};
}

}  // namespace

std::optional<AimedPoint> next_due_point(Database& database) {
  // A study that is still being imported has no row yet.
  static const std::string due = select_aims + R"sql(
    INDEXED BY aim_due WHERE unfinished = 0 AND NOT judged AND EXISTS (SELECT 1 FROM study s WHERE s.id = aim.study)
    LIMIT 1)sql";
  Rows row = database.query(due);
  return row.next() ? std::optional(read_aim(row)) : std::nullopt;
}

void judge_point(Database& database, const AimedPoint& point, std::optional<double> precision,
                 const std::vector<std::int64_t>& seeds, const Descents& descents) {
  const std::int64_t last = database.integer("SELECT max(position) FROM member WHERE study = ?", point.study);
  NewMember member{point.study, last, point.point, point.realizations, point.spec, 0, point.solver_version};
  {
    Rows row = database.query("SELECT memory, work, paused FROM aim WHERE study = ? AND point = ?",
                              point.study, point.point);
    row.next();
    member.memory = row.integer(0);
    member.work = row.number(1);
    member.cancelled = row.integer(2) != 0;
  }
  std::int64_t unfinished = 0;
  for (const std::int64_t seed : seeds) {
    ++member.position;
    ++member.realization;
    member.seed = seed;
    unfinished += add_member(database, member, descents) ? 0 : 1;
  }
  tally_members(database, point.study, last);
  database.run(
      "UPDATE aim SET realizations = ?, unfinished = ?, judged = ?, precision = ? WHERE study = ? AND point "
      "= ?",
      member.realization, unfinished, seeds.empty() ? 1 : 0, precision ? Value(*precision) : Value(),
      point.study, point.point);
}

std::vector<AimedPoint> aimed_points(Database& database, std::int64_t study) {
  std::vector<AimedPoint> points;
  for (Rows rows = database.query(select_aims + "WHERE study = ? ORDER BY point", study); rows.next();)
    points.push_back(read_aim(rows));
  return points;
}

Reserve planned_runs(Database& database, std::int64_t study) {
  Rows row = database.query(R"sql(
    SELECT total(planned - realizations), total((planned - realizations) * work) FROM aim
    WHERE study = ? AND NOT judged AND planned > realizations)sql",
                            study);
  row.next();
  return {row.integer(0), row.number(1)};
}

}  // namespace firn::storage
