#include "storage/piecewise.hpp"

#include <set>

#include "tests/storage/fixtures.hpp"

namespace firn::storage {
namespace {

class Pieces : public StoreTest {
 protected:
  struct Crash {};

  std::int64_t rows_of(const std::string& table) {
    return store.read([&](Database& db) { return db.integer("SELECT count(*) FROM " + table); });
  }

  // Two rows a change, and no change at all after so many.
  Piecewise lasting(int changes) {
    return {[this, changes](const Piecewise::Change& change) mutable {
              if (changes-- <= 0) throw Crash();
              store.write(change);
            },
            2};
  }
};

TEST_F(Pieces, ACrashAfterAnyChangeLeavesOneWholeVersionAndEveryResult) {
  const auto nothing = [](Database&) {};
  std::set<std::int64_t> versions;
  for (int changes = 0, ended = 0; ended == 0; ++changes) {
    submit(study("s", {point(1, 3), point(2, 2)}));
    while (const auto grant = lease())
      store.write([&](Database& db) { finish_run(db, grant->lease, result(1)); });
    try {
      lasting(changes).save(study("s", {point(2, 2), point(3, 5)}), nothing, nothing);
      ended = 1;
    } catch (const Crash&) {
      Piecewise(store).drop_leftovers();
    }
    const Study now = find("s");
    versions.insert(now.runs());
    EXPECT_EQ(now.done, now.runs() == 5 ? 5 : 2) << changes;
    EXPECT_EQ(rows_of("member"), now.runs()) << changes;
    EXPECT_EQ(rows_of("artifact"), 5) << changes;
    Piecewise(store).remove(now.id);
    for (const char* table : {"computation", "artifact", "member", "point", "spec", "tally"})
      EXPECT_EQ(rows_of(table), 0) << table << " after " << changes;
  }
  EXPECT_EQ(versions, (std::set<std::int64_t>{5, 7}));
}

}  // namespace
}  // namespace firn::storage
