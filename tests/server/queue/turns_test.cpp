#include "server/turns.hpp"

#include <gmock/gmock.h>
#include <sys/resource.h>

#include <atomic>
#include <thread>

#include "common/activity.hpp"
#include "common/error.hpp"

namespace firn::server {
namespace {

TEST(Turns, LetSoManyWorkAtOnceAndNoMore) {
  Turns turns(2);
  std::atomic<int> working = 0, started = 0;
  const auto work = [&] {
    EXPECT_LE(++working, 2);
    for (++started; started < 2;) std::this_thread::yield();
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
    return --working;
  };
  std::vector<std::jthread> callers(12);
  for (std::jthread& caller : callers) caller = std::jthread([&] { turns.take(work); });
  callers.clear();
  EXPECT_EQ(started, 12);
}

TEST(Turns, WorkAtALowerPriorityAndLeaveTheCallersAlone) {
  const auto niceness = [] { return getpriority(PRIO_PROCESS, 0); };
  const int before = niceness();
  EXPECT_EQ(Turns(1, 1).take(niceness), std::min(19, before + 1));
  EXPECT_EQ(niceness(), before);
}

TEST(Turns, TellACallerWhyItWaitsAndLetItLeave) {
  Turns turns(1);
  turns.take([&] {
    std::jthread([&] {
      int asked = 0;
      const Activity call([&] { return ++asked > 1; });
      EXPECT_THROW(turns.take([] { return 0; }), Unavailable);
      EXPECT_THAT(call.headway().what, testing::HasSubstr("waiting behind 1"));
    }).join();
    return 0;
  });
  EXPECT_EQ(turns.take([] { return 7; }), 7);
}

}  // namespace
}  // namespace firn::server
