#pragma once

#include <chrono>
#include <map>
#include <mutex>
#include <string>

namespace firn::web {

/// Random secrets that stand in for tokens for a while, so that a browser never keeps a token, which could
/// also change studies. They live in memory only. Thread-safe.
class Passes {
 public:
  /// A token has at most 64 at a time; beyond that, the one that would end first goes.
  std::string issue(const std::string& token, std::chrono::seconds life);
  /// The token that a secret stands for; empty if it is unknown or has expired.
  std::string find(const std::string& secret) const;
  /// The same, and the secret ends.
  std::string take(const std::string& secret);

 private:
  using Clock = std::chrono::steady_clock;
  struct Pass {
    std::string token;
    Clock::time_point end;
  };

  mutable std::mutex mutex_;
  std::map<std::string, Pass> passes_;  // by digest, so that a look-up's time says nothing of a secret
};

}  // namespace firn::web
