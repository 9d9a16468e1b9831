#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <exception>
#include <list>
#include <memory>
#include <mutex>
#include <stdexcept>
#include <string>

namespace firn::web {

/// The state of the data that something is computed from.
struct Version {
  std::string text;
  bool settled = true;  // no further change is on its way
};

/// Keeps the `capacity` results that were used last, so that many polling pages cost one computation for each
/// change. While data keep changing, a result is also kept for ten times as long as it took. Thread-safe.
template <class Result>
class Cache {
 public:
  struct Found {
    std::shared_ptr<const Result> result;
    std::string version;  // that it was computed from
  };

  explicit Cache(std::size_t capacity) : capacity_(capacity) {}

  /// A std::invalid_argument from `compute` is kept, and thrown, in place of a result.
  template <class Compute>
  Found get(const std::string& key, const Version& version, Compute compute) {
    const std::shared_ptr<Entry> entry = use(key);
    const std::lock_guard lock(entry->mutex);
    const auto start = Clock::now();
    const bool filled = entry->found.result || entry->refusal;
    if (!filled || (entry->found.version != version.text && (version.settled || start >= entry->rested))) {
      ++computations_;
      try {
        entry->found = {std::make_shared<const Result>(compute()), version.text};
        entry->refusal = nullptr;
      } catch (const std::invalid_argument&) {
        entry->found = {nullptr, version.text};
        entry->refusal = std::current_exception();
      }
      entry->rested = Clock::now() + 10 * (Clock::now() - start);
    }
    if (entry->refusal) std::rethrow_exception(entry->refusal);
    return entry->found;
  }

  std::int64_t computations() const { return computations_; }

 private:
  using Clock = std::chrono::steady_clock;
  struct Entry {
    std::string key;
    std::mutex mutex;
    Found found;
    std::exception_ptr refusal;
    Clock::time_point rested;
  };

  std::shared_ptr<Entry> use(const std::string& key) {
    const std::lock_guard lock(mutex_);
    const auto known = std::ranges::find(entries_, key, &Entry::key);
    if (known != entries_.end()) {
      entries_.splice(entries_.begin(), entries_, known);
    } else {
      entries_.push_front(std::make_shared<Entry>());
      entries_.front()->key = key;
      if (entries_.size() > capacity_) entries_.pop_back();
    }
    return entries_.front();
  }

  const std::size_t capacity_;
  std::mutex mutex_;
  std::list<std::shared_ptr<Entry>> entries_;  // the latest first
  std::atomic<std::int64_t> computations_ = 0;
};

}  // namespace firn::web
