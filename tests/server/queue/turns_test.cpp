#include "server/turns.hpp"

#include <gmock/gmock.h>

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
    --working;
  };
  std::vector<std::jthread> callers(12);
  for (std::jthread& caller : callers) caller = std::jthread([&] { turns.take(work); });
  callers.clear();
  EXPECT_EQ(started, 12);
}

TEST(Turns, TellACallerWhyItWaitsAndLetItLeave) {
  Turns turns(1);
  turns.take([&] {
    std::jthread([&] {
      int asked = 0;
      const Activity call([&] { return ++asked > 1; });
      EXPECT_THROW(turns.take([] {}), Unavailable);
      EXPECT_THAT(call.headway().what, testing::HasSubstr("waiting behind 1"));
    }).join();
  });
  EXPECT_EQ(turns.take([] { return 7; }), 7);
}

}  // namespace
}  // namespace firn::server
