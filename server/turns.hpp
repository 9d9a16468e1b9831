#pragma once

#include <condition_variable>
#include <list>
#include <optional>

#include "common/activity.hpp"
#include "common/guarded.hpp"

namespace firn::server {

/// Lets a few costly calls work at a time, in the order of their arrival and at a lower priority, so that
/// leases and status stay prompt. Thread-safe.
class Turns {
 public:
  explicit Turns(int at_once, int niceness = 0) : at_once_(at_once), niceness_(niceness) {}

  /// Waits for a turn, and returns what `work` does. That must neither wait for a client nor take another
  /// turn.
  template <class Work>
  auto take(Work work) {
    const Place place(*this);
    place.wait();
    std::optional<decltype(work())> result;
    run_nicely(niceness_, [&] { result.emplace(work()); });
    return std::move(*result);
  }

 private:
  class Place {
   public:
    explicit Place(Turns& turns);
    Place(const Place&) = delete;
    Place& operator=(const Place&) = delete;
    ~Place();

    void wait() const;

   private:
    Turns& turns_;
  };

  const int at_once_, niceness_;
  Guarded<std::list<const Place*>> line_;  // the first few are at work
  std::condition_variable moved_;
};

}  // namespace firn::server
