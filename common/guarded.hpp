#pragma once

#include <mutex>
#include <utility>

namespace firn {

/// A value that can be reached only while its lock is held, so the compiler refuses code that forgets the
/// lock.
template <class T>
class Guarded {
 public:
  /// Holds the lock for its lifetime.
  template <class Value>
  class Access {
   public:
    Access(std::mutex& mutex, Value& value) : lock_(mutex), value_(value) {}

    Value& operator*() const { return value_; }
    Value* operator->() const { return &value_; }
    /// For a condition variable to wait on.
    std::unique_lock<std::mutex>& held() { return lock_; }

   private:
    std::unique_lock<std::mutex> lock_;
    Value& value_;
  };

  explicit Guarded(T value = {}) : value_(std::move(value)) {}

  Access<T> lock() { return {mutex_, value_}; }
  Access<const T> lock() const { return {mutex_, value_}; }

 private:
  mutable std::mutex mutex_;
  T value_;
};

}  // namespace firn
