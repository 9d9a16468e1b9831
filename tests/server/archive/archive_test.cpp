// What exports and imports leave to others while they work. tests/end_to_end/test_archive.py checks their
// content.
#include "server/archive/archive.hpp"

#include <gmock/gmock.h>
#include <google/protobuf/util/delimited_message_util.h>

#include <fstream>
#include <thread>

#include "common/error.hpp"
#include "model/runs/faults.hpp"
#include "server/archive/merge.hpp"
#include "server/results/wire.hpp"
#include "storage/imports.hpp"
#include "storage/piecewise.hpp"
#include "tests/storage/fixtures.hpp"

namespace firn::archive {
namespace {

using storage::Database;
using storage::point;
using storage::study;

class ArchiveTest : public storage::StoreTest {
 protected:
  void finish_next() {
    const storage::Lease held = lease().value().lease;
    store.write([&](Database& db) { finish_run(db, held, storage::result(1)); });
  }

  void export_study(const std::function<void(const v1::StudyPage&)>& send) {
    v1::ExportRequest request;
    request.set_study("s");
    store.read([&](Database& db) { archive::export_study(db, request, send); });
  }

  Arrival arrival(int runs, int finished) {
    Arrival made{study("s", {point(1, runs)}), runs, directory.path() / "spool", finished};
    std::ofstream spool(made.spool, std::ios::binary);
    storage::RunResult result = storage::result(1);
    result.summary.set("solver_revision", 1.0 * model::solver_revision);
    for (int seed = 1; seed <= finished; ++seed) {
      v1::FinishedRun run;
      *run.mutable_spec() =
          server::to_wire(storage::RunSpec{record_from_json(made.study.points[0].settings), seed, 1});
      *run.mutable_result() = server::to_wire(result);
      google::protobuf::util::SerializeDelimitedToOstream(run, &spool);
    }
    return made;
  }

  std::int64_t count(const std::string& rows) {
    return store.read([&](Database& db) { return db.integer("SELECT count(*) FROM " + rows); });
  }

  // Calls `look` at every report of headway, and abandons the work if it returns true.
  static std::function<bool()> at_every_report(const std::function<bool()>& look) {
    return [look] {
      std::this_thread::sleep_for(std::chrono::milliseconds(101));  // reports closer than that are dropped
      return look();
    };
  }
};

TEST_F(ArchiveTest, AnExportHoldsNoSnapshotWhileItSends) {
  submit(study("s", {point(1, 3)}));
  finish_next();
  Database other(store.database_file(), Database::Access::write);
  int runs = 0;
  export_study([&](const v1::StudyPage& page) {
    if (page.ends_run() && ++runs < 3) finish_next();
    EXPECT_EQ(other.integer("PRAGMA wal_checkpoint(TRUNCATE)"), 0) << "a reader blocks it";
  });
  EXPECT_EQ(runs, 3);
}

TEST_F(ArchiveTest, AnExportOfAStudyThatIsReplacedMeanwhileFails) {
  for (const int replaced_at : {1, 2}) {
    submit(study("s", {point(replaced_at, 2)}));
    finish_next();
    storage::NewStudy other = study("s", {point(9, 2)});
    other.header.definition = "another";
    int pages = 0;
    EXPECT_THROW(export_study([&](const v1::StudyPage&) {
                   if (++pages == replaced_at) submit(other);
                 }),
                 NotFound);
  }
}

TEST_F(ArchiveTest, AnImportLetsOthersWriteAndItsStudyAppearsOnlyWhenWhole) {
  std::set<std::int64_t> members, results;
  const Activity call(at_every_report([&] {
    store.write([&](Database& db) { EXPECT_TRUE(list_studies(db).empty()); });
    EXPECT_EQ(count("runs"), 0);
    members.insert(count("member"));
    results.insert(count("artifact"));
    return false;
  }));
  const v1::Imported imported = merge(store, arrival(35000, 70), true);
  EXPECT_GT(members.size(), 3);
  EXPECT_GT(results.size(), 2);
  EXPECT_EQ(imported.added(), 70);
  EXPECT_EQ(imported.unfinished(), 34930);
  EXPECT_EQ(find("s").cancelled, 34930);
  EXPECT_FALSE(lease());
}

TEST_F(ArchiveTest, AnImportThatBreaksOffLeavesOnlyWhatWasThere) {
  submit(study("earlier", {point(1)}));
  finish_next();
  submit(study("earlier", {point(2)}));  // which keeps that result for reuse
  {
    const Activity call(at_every_report([&] { return count("artifact") > 1; }));
    EXPECT_THROW(merge(store, arrival(70, 70), true), Unavailable);
  }
  // As a crash leaves it.
  const storage::NewStudy hidden = study("s", {point(1, 5)});
  storage::Piecewise(store).save_hidden(hidden, storage::MemberWriter::Unfinished::cancelled);
  storage::Piecewise(store).drop_leftovers();
  EXPECT_EQ(count("member"), 1);
  EXPECT_EQ(count("computation"), 2);
  EXPECT_EQ(count("artifact"), 1);
}

}  // namespace
}  // namespace firn::archive
