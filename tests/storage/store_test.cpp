#include <fmt/core.h>
#include <gmock/gmock.h>

#include <thread>

#include "storage/user_query.hpp"
#include "tests/storage/fixtures.hpp"

namespace firn::storage {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST_F(StoreTest, AChangeThatThrowsLeavesNothingAndSparesItsBatch) {
  std::vector<std::jthread> writers;
  writers.reserve(40);
  for (int i = 0; i < 40; ++i) {
    writers.emplace_back([this, i] {
      const auto change = [i](Database& db) {
        save_study(db, study(std::to_string(i), {point(i)}));
        std::this_thread::sleep_for(
            std::chrono::milliseconds(2));  // so that some are left for the next batch
        if (i % 2 == 1) throw std::invalid_argument("odd");
      };
      if (i % 2 == 0) return store.write(change);
      EXPECT_THROW(store.write(change), std::invalid_argument);
    });
  }
  writers.clear();
  const std::vector<Study> studies = store.read(list_studies);
  EXPECT_EQ(studies.size(), 20);
  for (const Study& kept : studies) EXPECT_EQ(std::stoi(kept.name) % 2, 0);
}

TEST_F(StoreTest, ASecondServerIsRefused) { EXPECT_THROW(Store(directory.path(), view_columns), StoreInUse); }

TEST(Migrations, RunInOrderAndEachWhollyOrNotAtAll) {
  const TemporaryDirectory directory;
  Database database(directory.path() / "firn.db", Database::Access::write);
  migrate(database);
  save_study(database, study("old", {point(0.5, 3)}));
  std::vector<const char*> later(migrations().begin(), migrations().end());
  later.insert(later.end(), {"ALTER TABLE study ADD COLUMN note", "DELETE FROM member; no such statement"});
  EXPECT_THROW(migrate(database, later), std::runtime_error);
  EXPECT_EQ(database.integer("PRAGMA user_version"), later.size() - 1);
  EXPECT_EQ(database.integer("SELECT count(*) FROM member, study WHERE note IS NULL"), 3);
  EXPECT_THAT([&] { check_format(database); }, ThrowsMessage<std::invalid_argument>(HasSubstr("newer Firn")));
}

TEST_F(StoreTest, KeepsAResultThatNoListNames) {
  submit(study("s", {point(0.5)}));
  RunResult sent = result(3);
  sent.summary.set("later_result", 0.1 + 0.2);
  sent.summary.set("it's \"odd\"", true);
  sent.curve["opening"] = {0, 0.25};
  sent.curve["later_column"] = {1, 2};
  const Lease held = lease().value().lease;
  store.write([&](Database& db) { finish_run(db, held, sent); });
  store.read([&](Database& db) {
    const RunResult kept = load_result(db, held.run, false);
    EXPECT_EQ(kept.summary, sent.summary);
    EXPECT_EQ(kept.curve, sent.curve);
    EXPECT_EQ(ResultReader({"later_result", "absent", "peak_stress"}).read(db, held.run),
              (std::vector<Value>{0.1 + 0.2, {}, 3.0}));
    EXPECT_EQ(db.integer("SELECT round(10 * later_result) FROM runs"), 3);
    EXPECT_EQ(db.integer("SELECT 4 * max(opening) FROM curves WHERE load IS NULL"), 1);
    EXPECT_EQ(db.integer("SELECT sum(later_column) FROM curves"), 3);
  });
}

class UserQuery : public StoreTest {
 protected:
  void SetUp() override {
    submit(study("s", {point(0.5, 4)}));
    for (const double peak : {1, 2, 3, 10}) {
      const Lease held = lease().value().lease;
      store.write([&](Database& db) { finish_run(db, held, result(peak)); });
    }
  }
  QueryResult query(const std::string& sql, const QueryLimits& limits = {}) {
    return run_user_query(store, sql, limits);
  }
};

// By hand, from 1, 2, 3 and 10.
TEST_F(UserQuery, HasStatisticalAggregates) {
  const auto row = query(
                       "SELECT stddev(peak_stress), median(peak_stress), quantile(peak_stress, 0.25), "
                       "stddev(NULL) FROM runs")
                       .rows.at(0);
  EXPECT_EQ(row, (std::vector<Value>{std::sqrt(50.0 / 3), 2.5, 1.75, {}}));
  EXPECT_THROW(query("SELECT quantile(peak_stress, 25) FROM runs"), std::invalid_argument);
}

TEST_F(UserQuery, ReadsEveryViewInAnyUsualWay) {
  for (const char* sql :
       {"SELECT count(*) FROM runs;", "select done from STUDIES",
        "SELECT count(*) FROM curves WHERE strain > 0",
        "WITH a AS (SELECT * FROM runs) SELECT count(*) FROM a -- note",
        "WITH RECURSIVE n(i) AS (SELECT 1 UNION SELECT i + 1 FROM n WHERE i < 4) SELECT max(i) FROM n",
        "; SELECT count(*) FROM runs NATURAL JOIN (SELECT name AS study FROM studies)",
        "SELECT count(*) OVER () FROM runs a FULL JOIN runs b USING (run) WHERE run = 1 OR a.point = 1",
        "SELECT count(*) FROM json_each('[1, 2, 3, 4]')",
        "SELECT count(*) FROM runs JOIN curves USING (run) WHERE stress = peak_stress"}) {
    EXPECT_EQ(query(sql).rows.at(0).at(0), Value(4.0)) << sql;
  }
}

TEST_F(UserQuery, CannotWriteAttachOrReadTokens) {
  const std::string elsewhere = directory.path() / "other.db";
  for (const std::string& sql : std::vector<std::string>{
           "DELETE FROM study", "DROP VIEW runs", "CREATE TEMP TABLE t (a)",
           "ATTACH '" + elsewhere + "' AS other", "VACUUM INTO '" + elsewhere + "'",
           "PRAGMA user_version = 9", "BEGIN", "SELECT 1; SELECT 2", "", "SELECT * FROM token",
           "SELECT count(*) FROM Token", "WITH runs AS (SELECT digest FROM token) SELECT * FROM runs",
           "WITH runs AS (SELECT lease FROM computation) SELECT * FROM runs", "SELECT * FROM sqlite_schema",
           "SELECT * FROM dbstat", "SELECT * FROM pragma_database_list", "SELECT load_extension('x')"}) {
    EXPECT_THROW(query(sql), std::invalid_argument) << sql;
  }
  EXPECT_FALSE(std::filesystem::exists(elsewhere));
  EXPECT_EQ(find("s").done, 4);
}

TEST_F(UserQuery, CannotReadSecretsThroughTheColumnsThatAJoinCompares) {
  const std::pair<std::string, std::string> secrets[] = {
      {"token", "digest"},          {"main.token", "name"}, {"computation", "lease"},
      {"computation", "worker_id"}, {"share", "used"},      {"sqlite_schema", "sql"},
      {"sqlite_sequence", "seq"},   {"dbstat", "name"},     {"pragma_database_list", "file"}};
  for (const auto& [table, column] : secrets) {
    for (const char* form :
         {"SELECT {1} FROM (SELECT NULL {1} WHERE 0) NATURAL FULL JOIN {0}",
          "SELECT {1} FROM (SELECT NULL {1} WHERE 0) RIGHT JOIN {0} USING ({1})",
          "; SELECT 1 FROM (SELECT 1 {1}) JOIN {0} USING ({1})",
          "/**/; SELECT (SELECT 1 FROM (SELECT 1 {1}) NATURAL JOIN {0})",
          "WITH runs AS (SELECT 1 FROM (SELECT 1 {1}) NATURAL JOIN {0}) SELECT * FROM runs"}) {
      const std::string sql = fmt::format(fmt::runtime(form), table, column);
      EXPECT_THROW(query(sql), std::invalid_argument) << sql;
    }
  }
}

TEST_F(UserQuery, EndsAtItsLimitsAndNamesAMisspeltColumn) {
  const std::string endless = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT ";
  const auto says = [](const char* part) { return ThrowsMessage<std::invalid_argument>(HasSubstr(part)); };
  EXPECT_THAT([&] { query(endless + "max(i) FROM n", {.time = std::chrono::milliseconds(20)}); },
              says("time limit"));
  EXPECT_THAT([&] { query(endless + "i FROM n", {.rows = 50}); }, says("50 rows"));
  EXPECT_THAT([&] { query("SELECT \"peak_stres\" FROM runs"); }, says("did you mean peak_stress"));
}

}  // namespace
}  // namespace firn::storage
