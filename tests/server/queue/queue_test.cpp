#include "server/queue/queue.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <deque>

#include "common/rpc/wire.hpp"
#include "model/runs/editions.hpp"
#include "model/solver/loading/test_run.hpp"
#include "server/queue/status.hpp"
#include "tests/storage/fixtures.hpp"

namespace firn::server {
namespace {

using namespace std::chrono_literals;
using storage::point;
using storage::study;
using testing::HasSubstr;

class QueueTest : public storage::StoreTest {
 protected:
  static v1::AcquireRequest request(const std::string& id, int cores = 1) {
    v1::AcquireRequest request;
    v1::Worker& worker = *request.mutable_worker();
    worker.set_id(id);
    worker.set_name(id);
    worker.set_solver_version(model::numerical_version);
    worker.set_cores(cores);
    worker.set_memory(1000);
    worker.set_updates_per_second(1e9);
    request.set_free_cores(cores);
    request.set_free_memory(1000);
    return request;
  }
  v1::Assignment acquire(const std::string& id, int cores = 1) {
    return queue.acquire(request(id, cores), 0ms);
  }

  static v1::WorkerReport report_of(const std::string& id, const std::vector<v1::Lease>& leases) {
    v1::WorkerReport report;
    *report.mutable_worker() = request(id).worker();
    for (const v1::Lease& lease : leases) *report.add_runs()->mutable_lease() = lease;
    return report;
  }
  v1::Orders report(const std::string& id, const std::vector<v1::Lease>& leases) {
    return queue.report(report_of(id, leases));
  }

  // Gives a worker of four cores all the runs that it can take beside those that it holds.
  void fill(const std::string& id, std::deque<v1::Assignment>& held) {
    while (held.size() < 4) {
      v1::AcquireRequest room = request(id, 4);
      room.set_free_cores(4 - static_cast<int>(held.size()));
      for (const v1::Assignment& run : held) room.set_free_memory(room.free_memory() - run.memory());
      if (!held.emplace_back(queue.acquire(room, 0ms)).has_lease()) return held.pop_back();
    }
  }
  void finish_oldest(std::deque<v1::Assignment>& held) {
    finish(held.front().lease(), 1);
    held.pop_front();
  }

  bool finish(const v1::Lease& lease, double peak) {
    v1::Outcome outcome;
    *outcome.mutable_lease() = lease;
    rpc::to_wire(Record{{"peak_stress", peak}}, outcome.mutable_result()->mutable_summary());
    return queue.finish(outcome);
  }

  void pass(
      std::chrono::seconds time, const std::function<void()>& each_second = [] {}) {
    for (const auto end = now + time; now < end; queue.expire_leases()) {
      now += 1s;
      each_second();
    }
  }

  v1::StudyStatus status(const std::string& name) {
    return store.read([&](auto& db) {
      return study_status(db, queue, Outlook(db), require_study(db, name), Detail::runs);
    });
  }
  std::string notes() { return status("a").DebugString(); }

  Clock::time_point now;
  Queue queue{store, {.lease = 10s, .now = [this] { return now; }}};
};

TEST_F(QueueTest, ReportsKeepALeaseAndSilenceEndsIt) {
  submit(study("a", {point(1)}));
  const v1::Lease frozen = acquire("frozen").lease();
  pass(30s, [&] { report("frozen", {frozen}); });
  EXPECT_FALSE(acquire("other").has_lease());
  pass(11s);
  const v1::Lease fresh = acquire("other").lease();
  EXPECT_EQ(report("frozen", {frozen}).abandon_size(), 1);
  EXPECT_TRUE(finish(fresh, 2));
  EXPECT_FALSE(finish(frozen, 1));
  EXPECT_EQ(store.read([&](auto& db) { return load_result(db, fresh.run(), false); }).summary["peak_stress"],
            Value(2.0));
}

TEST_F(QueueTest, TheServersOwnStallEndsNoLease) {
  submit(study("a", {point(1)}));
  acquire("w");
  pass(1s);
  now += 1h;
  queue.expire_leases();
  EXPECT_EQ(find("a").running, 1);
}

TEST_F(QueueTest, ALeaseThatNeverArrivedCostsNoAttempt) {
  submit(study("a", {point(1)}));
  for (int round = 0; round < 5; ++round) {
    ASSERT_TRUE(acquire("w").has_lease());
    pass(12s, [&] { report("w", {}); });
  }
  EXPECT_EQ(find("a").queued, 1);
}

TEST_F(QueueTest, ARunsLastAttemptIsAloneAndThenItFails) {
  submit(study("a", {point(1)}));
  for (const bool alone : {false, false, true}) {
    EXPECT_EQ(acquire("w").alone(), alone);
    pass(12s);
  }
  EXPECT_EQ(find("a").failed, 1);
  EXPECT_THAT(notes(), HasSubstr("died or vanished 3 times"));
}

TEST_F(QueueTest, ASuspendedRunIsAwaitedForAsLongAsItHasTakenAndLosesNoAttempt) {
  submit(study("a", {point(1)}));
  for (int round = 0; round < 5; ++round) {
    v1::WorkerReport last = report_of("w", {acquire("w").lease()});
    last.mutable_runs(0)->mutable_progress()->set_seconds(20);
    last.set_suspending(true);
    queue.report(last);
    pass(29s);
    EXPECT_EQ(status("a").active(0).progress().phase(), "suspended");
    pass(3s);
    ASSERT_EQ(find("a").queued, 1);
  }
}

TEST_F(QueueTest, LateNewsOfASuspensionGivesBackItsAttemptOnce) {
  submit(study("a", {point(1)}));
  for (const char* worker : {"resumed", "dead", "listed"}) {
    acquire(worker);
    pass(12s);
  }
  ASSERT_EQ(find("a").failed, 1);
  v1::WorkerReport back = report_of("resumed", {});
  back.set_resumed(true);
  for (int twice = 0; twice < 2; ++twice) {
    queue.report(back);
    queue.note_suspended([](const std::string& name) { return name == "listed"; });
  }
  report("dead", {});  // as one that was swapping would
  EXPECT_EQ(lease().value().attempts, 1);
}

TEST_F(QueueTest, ALargeRunStartsOnceTheRunsBeforeItHaveEnded) {
  submit(study("small", {point(1, 100, 200)}, "second"));
  submit(study("a", {point(2, 100, 200)}));
  std::deque<v1::Assignment> held;
  fill("w", held);
  submit(study("large", {point(3, 1, 700)}, "first", 1));
  int ended = 0;
  for (; find("large").running == 0 && ended < 50; ++ended) {
    if (ended == 3) {
      EXPECT_THAT(status("large").DebugString(), HasSubstr("the worker w keeps room for it"));
      EXPECT_LT(held.size(), 4);
    }
    finish_oldest(held);
    fill("w", held);
  }
  EXPECT_LE(ended, 5);        // the four that it found, and one more of the other user's turn
  EXPECT_EQ(held.size(), 2);  // a small one fits beside it
}

TEST_F(QueueTest, OnlyOneWorkerKeepsRoomForOneRunAndOnlyWhileItWaits) {
  submit(study("a", {point(1, 100, 200)}));
  std::deque<v1::Assignment> first, second;
  fill("first", first);
  fill("second", second);
  submit(study("large", {point(2, 1, 900)}, "first", 1));
  finish_oldest(first);
  finish_oldest(second);
  fill("first", first);
  fill("second", second);
  EXPECT_EQ(first.size(), 3);
  EXPECT_EQ(second.size(), 4);
  store.write([](auto& db) { cancel_study(db, require_study(db, "large").id); });
  fill("first", first);
  EXPECT_EQ(first.size(), 4);
}

TEST_F(QueueTest, ANumberThatIsNotFiniteFailsItsRun) {
  submit(study("a", {point(1)}));
  finish(acquire("w").lease(), NAN);
  EXPECT_EQ(find("a").failed, 1);
  EXPECT_THAT(notes(), HasSubstr("peak_stress is not finite"));
}

TEST_F(QueueTest, GivesThreadsOnlyToCoresThatWouldIdle) {
  submit(study("a", {point(1, 9, 10)}));
  EXPECT_EQ(acquire("w", 8).threads(), 1);
  for (int i = 0; i < 6; ++i) lease();
  EXPECT_EQ(acquire("w", 8).threads(), 4);
  submit(study("b", {point(2, 100, 500)}, "first", 1));
  EXPECT_EQ(acquire("w", 8).threads(), 4);  // it takes half the memory
}

TEST_F(QueueTest, StatusSaysWhenARunFitsNoWorker) {
  submit(study("a", {point(1, 1, 5000), point(2, 1, 100, 6e10)}));
  EXPECT_THAT(notes(), HasSubstr("no worker is connected"));
  v1::AcquireRequest brief = request("w");
  brief.mutable_worker()->set_seconds_left(100);
  EXPECT_FALSE(queue.acquire(brief, 0ms).has_lease());
  EXPECT_THAT(notes(), testing::AllOf(HasSubstr("of memory"), HasSubstr("time limit")));
}

// The store rounds work to a whole power of 1.1, and the one core does 1e9 updates a second.
const double run_work = std::round(std::pow(1.1, 240));
const double run_seconds = run_work / 1e9;

TEST_F(QueueTest, TimeLeftCountsARunThatStudiesShareOnce) {
  submit(study("a", {point(1, 4, 100, run_work)}));
  submit(study("b", {point(1, 4, 100, run_work), point(2, 2, 100, run_work)}));
  submit(study("urgent", {point(2, 1, 100, run_work)}, "first", 1));
  report("w", {});
  EXPECT_DOUBLE_EQ(status("urgent").seconds_left(), run_seconds);
  EXPECT_DOUBLE_EQ(status("a").seconds_left(), 5 * run_seconds);
  EXPECT_DOUBLE_EQ(status("b").seconds_left(), 6 * run_seconds);
}

TEST_F(QueueTest, TimeLeftTakesEachStudyAtItsOwnPace) {
  submit(study("slow", {point(1, 3, 100, run_work)}));
  submit(study("next", {point(2, 1, 100, run_work)}));
  submit(study("theirs", {point(3, 100, 100, run_work)}, "second"));
  v1::Outcome outcome;
  *outcome.mutable_lease() = acquire("w").lease();
  rpc::to_wire(Record{{"peak_stress", 1.0}, {"wall_time", 30.0}, {"threads", 1.0}},
               outcome.mutable_result()->mutable_summary());
  ASSERT_TRUE(queue.finish(outcome));
  ASSERT_EQ(find("slow").done, 1);
  // Two runs of 30 s, one as forecast, and three of the other user's.
  EXPECT_DOUBLE_EQ(status("next").seconds_left(), 2 * 30 + 4 * run_seconds);
}

class RunsAhead : public QueueTest {
 protected:
  v1::Assignment ask(int free_cores, std::int64_t free_memory = 1000) {
    v1::AcquireRequest room = request("w");
    room.set_free_cores(free_cores);
    room.set_free_memory(free_memory);
    room.set_room_ahead(8);
    return queue.acquire(room, 0ms);
  }
};

TEST_F(RunsAhead, BriefRunsAreLeasedAheadWhileTheyFitAndPlentyAreLeft) {
  submit(study("a", {point(1, 50, 10)}));
  EXPECT_EQ(acquire("w").ahead_size(), 0);  // it did not ask
  const v1::Assignment first = ask(1);
  EXPECT_TRUE(first.has_lease());
  ASSERT_EQ(first.ahead_size(), 8);
  EXPECT_TRUE(finish(first.ahead(7).lease(), 1));
  const v1::Assignment busy = ask(0, 35);
  EXPECT_FALSE(busy.has_lease());
  EXPECT_EQ(busy.ahead_size(), 3);
  // Of the 37 that are left, 32 are kept for whichever core is free.
  EXPECT_EQ(ask(0).ahead_size(), 5);
  EXPECT_EQ(ask(1).ahead_size(), 0);
}

TEST_F(RunsAhead, NoneOvertakesALongOrALargeRun) {
  submit(study("brief", {point(1, 100, 10)}));
  submit(study("long", {point(2, 1, 10, 1e9)}, "first", 2));
  submit(study("large", {point(3, 1, 900)}, "first", 1));
  EXPECT_EQ(ask(0).ahead_size(), 0);
  const v1::Assignment first = ask(1);
  EXPECT_EQ(first.study(), "long");
  EXPECT_EQ(first.ahead_size(), 0);
  EXPECT_EQ(ask(0, 500).ahead_size(), 0);
  EXPECT_EQ(ask(0).ahead(0).study(), "large");
}

TEST_F(RunsAhead, ARunThatHasLostAWorkerDoesNotWaitOnAnother) {
  submit(study("a", {point(1, 100, 10)}));
  ASSERT_EQ(ask(1).ahead_size(), 8);
  pass(12s);
  EXPECT_EQ(status("a").queued(), 100);
  EXPECT_EQ(ask(1).ahead_size(), 0);
}

TEST_F(QueueTest, AWorkerOfAnEarlierReleaseGetsOnlyTheRunsThatItUnderstands) {
  storage::NewPoint beam = point(0.5);
  Record settings = record_from_json(beam.settings);
  settings.set("test", std::string("three-point-bending"));
  beam.settings = to_json(settings);
  submit(study("beams", {beam}));
  submit(study("plates", {point(0.5)}));
  EXPECT_EQ(acquire("earlier").study(), "plates");
  EXPECT_FALSE(acquire("earlier").has_lease());
  v1::AcquireRequest current = request("current");
  current.mutable_worker()->set_edition(model::latest_edition());
  EXPECT_EQ(queue.acquire(current, 0ms).study(), "beams");
}

}  // namespace
}  // namespace firn::server
