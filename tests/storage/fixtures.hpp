#pragma once

#include <gtest/gtest.h>

#include "storage/queue.hpp"
#include "storage/store.hpp"
#include "storage/studies.hpp"

namespace firn::storage {

inline const ViewColumns view_columns{
    {{"alpha", true}, {"peak_stress"}, {"later_result"}},
    {{"strain", "stress", "displacement", "load", "opening", "later_column"}, {"bonds", "stress"}}};

// Points with equal alpha share their runs.
inline NewPoint point(double alpha, int realizations = 1, std::int64_t memory = 100, double work = 1) {
  const std::string json =
      to_json(Record{{"alpha", alpha}, {"columns", 400.0}, {"rows", 400.0}, {"layers", 1.0}, {"m", 4.0}});
  NewPoint point{.parameters = json, .settings = json, .memory = memory, .work = work};
  for (int seed = 1; seed <= realizations; ++seed) point.seeds.push_back(seed);
  return point;
}

inline NewStudy study(const std::string& name, std::vector<NewPoint> points,
                      const std::string& owner = "first", int priority = 0) {
  return {.header = {.name = name, .owner = owner, .priority = priority},
          .solver_version = 1,
          .points = std::move(points)};
}

inline RunResult result(double peak_stress) {
  return {.summary = {{"peak_stress", peak_stress}},
          .curve = {{"strain", {0, 0.5}}, {"stress", {0, peak_stress}}}};
}

class StoreTest : public testing::Test {
 protected:
  void submit(const NewStudy& study) {
    store.write([&](Database& db) { save_study(db, study); });
  }
  std::optional<Grant> lease(Capacity capacity = {.solver_version = 1}) {
    return store.write([&](Database& db) { return lease_next(db, capacity, "id", "name", ++tokens); });
  }
  Study find(const std::string& name) {
    return store.read([&](Database& db) { return require_study(db, name); });
  }

  TemporaryDirectory directory;
  Store store{directory.path(), view_columns};
  std::int64_t tokens = 0;
};

}  // namespace firn::storage
