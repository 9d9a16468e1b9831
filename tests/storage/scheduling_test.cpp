#include <gmock/gmock.h>

#include "tests/storage/fixtures.hpp"

namespace firn::storage {
namespace {

class Scheduling : public StoreTest {
 protected:
  // The studies of the next runs, one letter each.
  std::string next(int count) {
    std::string names;
    while (count-- > 0) names += lease().value().study;
    return names;
  }
};

TEST_F(Scheduling, FillsEveryPointsFirstRealizationsFirst) {
  submit(study("a", {point(0, 1), point(1, 3), point(2, 3)}));
  std::vector<std::pair<double, std::int64_t>> order;
  while (const auto grant = lease())
    order.emplace_back(grant->spec.settings.number("alpha"), grant->spec.seed);
  EXPECT_EQ(order, (decltype(order){{0, 1}, {1, 1}, {2, 1}, {1, 2}, {2, 2}, {1, 3}, {2, 3}}));
}

TEST_F(Scheduling, SharesWorkBetweenUsersWhateverTheirPrioritiesAndRunLengths) {
  submit(study("a", {point(1, 200, 100, 1e9)}, "first", 1000));
  submit(study("c", {point(3, 200, 100, 1e9)}, "first", 1000));
  submit(study("b", {point(2, 200, 100, 4e9)}, "second"));
  const std::string order = next(100);
  // A fifth of the runs is half of the work; sizes are rounded to 5 %.
  EXPECT_NEAR(std::count(order.begin(), order.end(), 'b'), 20, 2);
}

TEST_F(Scheduling, ANewcomerIsServedAtOnceButEarnsNothingForHavingBeenIdle) {
  submit(study("a", {point(1, 100)}));
  next(50);
  submit(study("b", {point(2, 100)}, "second"));
  const std::string order = next(10);
  EXPECT_EQ(order[0], 'b');
  EXPECT_NEAR(std::count(order.begin(), order.end(), 'b'), 5, 1);
}

TEST_F(Scheduling, OrdersAUsersStudiesByPriorityThenAge) {
  submit(study("a", {point(1, 2)}));
  submit(study("b", {point(2, 2)}));
  submit(study("c", {point(3, 2)}, "first", 1));
  EXPECT_EQ(next(6), "ccaabb");
}

TEST_F(Scheduling, PassesOverRunsThatDoNotFitAWorkersMemoryOrTime) {
  submit(study("a", {point(1, 2, 900, 1), point(2, 2, 100, 1e6), point(3, 2, 200, 1), point(4, 1, 100, 1)}));
  std::vector<double> taken;
  while (const auto grant = lease({.memory = 500, .work = 10, .solver_version = 1}))
    taken.push_back(grant->spec.settings.number("alpha"));
  EXPECT_EQ(taken, (std::vector<double>{3, 4, 3}));
  EXPECT_EQ(find("a").queued, 4);
}

TEST_F(Scheduling, NeverGivesARunToAnotherSolverVersion) {
  submit(study("a", {point(1, 2)}));
  EXPECT_FALSE(lease({.solver_version = 2}));
  EXPECT_EQ(find("a").failed, 2);
}

}  // namespace
}  // namespace firn::storage
