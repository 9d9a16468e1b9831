#include "storage/members.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/bytes.hpp"

namespace firn::storage {
namespace {

// Work in steps of a tenth, so that a study has few sizes of run for the queue to look through.
std::int64_t work_class(double work) {
  return std::llround(std::pow(1.1, std::round(std::log(std::clamp(work, 1.0, 1e18)) / std::log(1.1))));
}

}  // namespace

std::int64_t find_spec(Database& database, const std::string& settings) {
  return database.integer("SELECT id FROM spec WHERE digest = ?", digest(settings));
}

Computation find_computation(Database& database, std::int64_t spec, std::int64_t seed, int solver_version) {
  Rows row = database.query(
      "SELECT id, state, fault FROM computation WHERE spec = ? AND seed = ? AND solver_version = ?", spec,
      seed, solver_version);
  return row.next() ? Computation{row.integer(0), row.text(1), row.text(2)} : Computation{};
}

bool add_member(Database& database, const NewMember& member, const Descents& descents) {
  Computation run = find_computation(database, member.spec, member.seed, member.solver_version);
  if (run.id == 0) {
    database.run("INSERT INTO computation (spec, seed, solver_version) VALUES (?, ?, ?)", member.spec,
                 member.seed, member.solver_version);
    run.id = database.last_row();
    if (const auto descent = descents.find(member.seed); descent != descents.end()) {
      database.run("UPDATE computation SET level = ?, lineage = ? WHERE id = ?", descent->second.level,
                   descent->second.lineage, run.id);
    }
  }
  if (member.cancelled && run.state != "done") run.state = "cancelled";
  database.run("INSERT INTO member VALUES (?, ?, ?, ?, ?, ?, ?, ?)", member.study, member.position,
               member.point, member.realization, run.id, run.state, member.memory, work_class(member.work));
  return run.state == "done";
}

void tally_members(Database& database, std::int64_t study, std::int64_t after_position) {
  database.run(R"sql(
    INSERT INTO tally SELECT study, state, count(*), total(work) FROM member WHERE study = ? AND position > ?
    GROUP BY state ON CONFLICT DO UPDATE SET runs = runs + excluded.runs, work = work + excluded.work)sql",
               study, after_position);
}

MemberWriter::MemberWriter(const NewStudy& study, std::int64_t id, Unfinished unfinished)
    : study_(study), id_(id), unfinished_(unfinished), points_(study.points.size()) {
  std::iota(points_.begin(), points_.end(), std::size_t{0});
}

// With its first run, since deleting any study removes the settings and maps that no run uses.
void MemberWriter::add_point(Database& database, const NewPoint& point) {
  std::int64_t spec = find_spec(database, point.settings);
  if (spec == 0) {
    database.run("INSERT INTO spec (digest, settings) VALUES (?, ?)", digest(point.settings), point.settings);
    spec = database.last_row();
    for (const std::string& array : point.arrays) {
      save_array(database, array, study_.arrays.at(array));
      database.run("INSERT OR IGNORE INTO array_use VALUES (?, ?)", array, spec);
    }
  }
  specs_.push_back(spec);
  database.run("INSERT INTO point VALUES (?, ?, ?)", id_, specs_.size(), point.parameters);
  if (!point.seed_key) return;
  database.run("INSERT INTO aim VALUES (?, ?, ?, ?, ?, ?, ?, ?8, ?8, ?9, 0, NULL, ?10)", id_, specs_.size(),
               *point.seed_key, spec, study_.solver_version, point.memory, point.work, point.seeds.size(),
               unfinished_ == Unfinished::cancelled ? 1 : 0, point.planned);
}

void MemberWriter::add_run(Database& database, std::size_t index) {
  const NewPoint& point = study_.points[index];
  if (realization_ == 0) add_point(database, point);
  const auto number = static_cast<std::int64_t>(index + 1);
  const bool done = add_member(database,
                               {id_, ++position_, number, static_cast<std::int64_t>(realization_ + 1),
                                specs_[index], point.seeds.at(realization_), study_.solver_version,
                                point.memory, point.work, unfinished_ == Unfinished::cancelled},
                               point.descents);
  if (done && point.seed_key)
    database.run("UPDATE aim SET unfinished = unfinished - 1 WHERE study = ? AND point = ?", id_, number);
}

void MemberWriter::add(Database& database, std::int64_t most) {
  const std::int64_t before = position_;
  while (!done() && position_ - before < most) {
    add_run(database, points_[next_]);
    if (++next_ < points_.size()) continue;
    next_ = 0;
    ++realization_;
    std::erase_if(points_, [&](std::size_t i) { return study_.points[i].seeds.size() <= realization_; });
  }
  tally_members(database, id_, before);
}

}  // namespace firn::storage
