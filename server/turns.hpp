#pragma once

#include <condition_variable>
#include <list>

#include "common/guarded.hpp"

namespace firn::server {

/// Lets a few costly calls work at a time, in the order of their arrival, so that cores stay free for leases
/// and status. Thread-safe.
class Turns {
 public:
  explicit Turns(int at_once) : at_once_(at_once) {}

  /// Waits for a turn, and returns what `work` does. That must neither wait for a client nor take another
  /// turn.
  template <class Work>
  auto take(Work work) {
    const Place place(*this);
    place.wait();
    return work();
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

  const int at_once_;
  Guarded<std::list<const Place*>> line_;  // the first few are at work
  std::condition_variable moved_;
};

}  // namespace firn::server
