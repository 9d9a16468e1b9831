#include "storage/piecewise.hpp"

#include <fmt/core.h>

#include "common/activity.hpp"
#include "common/error.hpp"

namespace firn::storage {
namespace {

// These take the writer about a tenth of a second.
constexpr std::int64_t rows_a_change = 10000;

void hide(Database& database, std::int64_t study) { database.run("DELETE FROM study WHERE id = ?", study); }

// One that no study has or will be given.
std::int64_t reserve_id(Database& database) {
  const std::int64_t id = save_header(database, {});  // no study has the empty name
  hide(database, id);
  return id;
}

// Returns the id that the study of this name had, or 0 if there was none.
std::int64_t reveal(Database& database, const StudyHeader& header, std::int64_t hidden) {
  const bool is_new = !find_study(database, header.name);
  const std::int64_t id = save_header(database, header, is_new ? std::optional(hidden) : std::nullopt);
  queue_failed_runs(database, hidden);
  if (is_new) return 0;
  database.run("UPDATE study SET id = ? WHERE id = ?", hidden, id);
  database.run("UPDATE computation SET last_study = ? WHERE last_study = ?", hidden, id);
  return id;
}

std::int64_t release_runs(Database& database, std::int64_t study, Positions piece) {
  database.run(R"sql(
    UPDATE computation SET last_study = ?1 WHERE last_study IS NULL
      AND id IN (SELECT computation FROM member WHERE study = ?1 AND position BETWEEN ?2 AND ?3))sql",
               study, piece.first, piece.last);
  const std::int64_t released = database.run(
      "DELETE FROM member WHERE study = ? AND position BETWEEN ? AND ?", study, piece.first, piece.last);
  stop_unwanted_runs(database);
  return released;
}

}  // namespace

Piecewise::Piecewise(Store& store)
    : Piecewise([&store](const Change& change) { store.write(change); }, rows_a_change) {}

std::int64_t Piecewise::count(const std::function<std::int64_t(Database&)>& change) const {
  std::int64_t counted = 0;
  commit_([&](Database& database) { counted = change(database); });
  return counted;
}

std::int64_t Piecewise::sum_over(
    std::int64_t study, const std::function<std::int64_t(Database&, std::int64_t, Positions)>& change) const {
  std::int64_t sum = 0;
  for (std::int64_t first = 1, last = 1; first <= last; first += rows_) {
    commit_([&](Database& database) {
      sum += change(database, study, {first, first + rows_ - 1});
      last = database.integer("SELECT max(position) FROM member WHERE study = ?", study);
    });
  }
  return sum;
}

void Piecewise::save(const NewStudy& study, const Change& check, const Change& finish) const {
  std::optional<Study> earlier;
  bool is_small = false;
  commit_([&](Database& database) {
    check(database);
    earlier = find_study(database, study.header.name);
    is_small = study.runs() + (earlier ? earlier->runs() : 0) <= 2 * rows_;
    if (!is_small) return;
    save_study(database, study);
    finish(database);
  });
  if (is_small) return;
  const std::int64_t id = save_hidden(study, MemberWriter::Unfinished::queued);
  std::int64_t replaced = 0;
  try {
    // Beforehand, so that no result is lost if the server dies once the earlier study is hidden.
    if (earlier) hand_down(earlier->id, id);
    commit_([&](Database& database) {
      check(database);
      replaced = reveal(database, study.header, id);
      finish(database);
    });
  } catch (...) {
    drop_hidden(id);
    throw;
  }
  if (replaced != 0) drop_hidden(replaced, id);
}

std::int64_t Piecewise::remove(std::int64_t study) const {
  commit_([&](Database& database) { hide(database, study); });
  hand_down(study, study);
  return remove_hidden(study);
}

std::int64_t Piecewise::save_hidden(const NewStudy& study, MemberWriter::Unfinished unfinished) const {
  const std::int64_t runs = study.runs(), id = count(reserve_id);
  // Seeds are random, so each change writes nearly the whole index of runs again.
  constexpr std::int64_t most_changes = 40;
  try {
    for (MemberWriter members(study, id, unfinished); !members.done();) {
      report_headway("storing the study", members.added(), runs);
      commit_([&](Database& database) { members.add(database, std::max(rows_, runs / most_changes)); });
    }
  } catch (...) {
    drop_hidden(id);
    throw;
  }
  return id;
}

void Piecewise::drop_hidden(std::int64_t study, std::optional<std::int64_t> heir) const {
  try {
    if (heir) hand_down(study, *heir);
    remove_hidden(study);
  } catch (const Exhausted&) {
    // It is tried again when the server next starts.
  }
}

void Piecewise::drop_leftovers() const {
  std::vector<std::int64_t> hidden;
  commit_([&](Database& database) {
    for (Rows rows =
             database.query("SELECT DISTINCT study FROM tally WHERE study NOT IN (SELECT id FROM study)");
         rows.next();)
      hidden.push_back(rows.integer(0));
  });
  for (const std::int64_t study : hidden) drop_hidden(study);
}

// The runs then stay in the store for as long as the heir does.
void Piecewise::hand_down(std::int64_t study, std::int64_t heir) const {
  sum_over(study, [&](Database& database, std::int64_t, Positions piece) {
    return database.run(R"sql(
      UPDATE computation SET last_study = ?1 WHERE last_study IS NOT ?1
        AND id IN (SELECT computation FROM member WHERE study = ?2 AND position BETWEEN ?3 AND ?4))sql",
                        heir, study, piece.first, piece.last);
  });
}

std::int64_t Piecewise::remove_hidden(std::int64_t study) const {
  sum_over(study, release_runs);
  const std::int64_t deleted = delete_released_runs(study);
  for (const auto& [table, number] : {std::pair("aim", "point"), {"point", "number"}}) {
    const std::string sql = fmt::format(
        "DELETE FROM {0} WHERE study = ?1 AND {1} IN (SELECT {1} FROM {0} WHERE study = ?1 LIMIT ?2)", table,
        number);
    while (count([&](Database& database) { return database.run(sql, study, rows_); }) == rows_) {
    }
  }
  delete_unused_specs();
  commit_([&](Database& database) {
    database.run("DELETE FROM array WHERE digest NOT IN (SELECT digest FROM array_use)");
    database.run("DELETE FROM tally WHERE study = ?", study);
  });
  return deleted;
}

// Those go that no other study has.
std::int64_t Piecewise::delete_released_runs(std::int64_t study) const {
  const std::string released = "(SELECT id FROM computation WHERE last_study = ? AND id <= ?)";
  std::int64_t deleted = 0;
  const auto delete_some = [&](Database& database) {
    const std::int64_t last = database.integer(
        "SELECT max(id) FROM (SELECT id FROM computation WHERE last_study = ? ORDER BY id LIMIT ?)", study,
        rows_);
    database.run("UPDATE computation SET last_study = NULL WHERE id IN " + released +
                     " AND EXISTS (SELECT 1 FROM member m WHERE m.computation = computation.id)",
                 study, last);
    database.run("DELETE FROM artifact WHERE computation IN " + released, study, last);
    deleted += database.run("DELETE FROM computation WHERE id IN " + released, study, last);
    return last;
  };
  while (count(delete_some) != 0) {
  }
  return deleted;
}

void Piecewise::delete_unused_specs() const {
  for (std::int64_t first = 1, last = 1; first <= last; first += rows_) {
    commit_([&](Database& database) {
      const std::string unused =
          "(SELECT id FROM spec WHERE id >= ? AND id < ? AND NOT EXISTS (SELECT 1 FROM computation c WHERE "
          "c.spec = spec.id))";
      database.run("DELETE FROM array_use WHERE spec IN " + unused, first, first + rows_);
      database.run("DELETE FROM spec WHERE id IN " + unused, first, first + rows_);
      last = database.integer("SELECT max(id) FROM spec");
    });
  }
}

}  // namespace firn::storage
