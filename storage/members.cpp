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
}

void MemberWriter::add_member(Database& database, std::size_t index) {
  const NewPoint& point = study_.points[index];
  if (realization_ == 0) add_point(database, point);
  const std::int64_t seed = point.seeds.at(realization_);
  Computation run = find_computation(database, specs_[index], seed, study_.solver_version);
  if (run.id == 0) {
    database.run("INSERT INTO computation (spec, seed, solver_version) VALUES (?, ?, ?)", specs_[index], seed,
                 study_.solver_version);
    run.id = database.last_row();
  }
  if (unfinished_ == Unfinished::cancelled && run.state != "done") run.state = "cancelled";
  database.run("INSERT INTO member VALUES (?, ?, ?, ?, ?, ?, ?, ?)", id_, ++position_, index + 1,
               realization_ + 1, run.id, run.state, point.memory, work_class(point.work));
}

void MemberWriter::add(Database& database, std::int64_t most) {
  const std::int64_t before = position_;
  while (!done() && position_ - before < most) {
    add_member(database, points_[next_]);
    if (++next_ < points_.size()) continue;
    next_ = 0;
    ++realization_;
    std::erase_if(points_, [&](std::size_t i) { return study_.points[i].seeds.size() <= realization_; });
  }
  database.run(R"sql(
    INSERT INTO tally SELECT study, state, count(*), total(work) FROM member WHERE study = ? AND position > ?
    GROUP BY state ON CONFLICT DO UPDATE SET runs = runs + excluded.runs, work = work + excluded.work)sql",
               id_, before);
}

}  // namespace firn::storage
