#include "server/web/passes.hpp"

#include "common/bytes.hpp"

namespace firn::web {

std::string Passes::issue(const std::string& token, std::chrono::seconds life) {
  constexpr int most_for_a_token = 64;
  std::string secret = random_hex(24);
  const auto now = Clock::now();
  const std::lock_guard lock(mutex_);
  std::erase_if(passes_, [&](const auto& entry) { return entry.second.end <= now; });
  int held = 0;
  auto oldest = passes_.end();
  for (auto entry = passes_.begin(); entry != passes_.end(); ++entry) {
    if (entry->second.token != token) continue;
    if (++held == 1 || entry->second.end < oldest->second.end) oldest = entry;
  }
  if (held >= most_for_a_token) passes_.erase(oldest);
  passes_[digest(secret)] = {token, now + life};
  return secret;
}

std::string Passes::find(const std::string& secret) const {
  const std::lock_guard lock(mutex_);
  const auto found = passes_.find(digest(secret));
  return found != passes_.end() && found->second.end > Clock::now() ? found->second.token : "";
}

std::string Passes::take(const std::string& secret) {
  const std::string token = find(secret);
  const std::lock_guard lock(mutex_);
  return passes_.erase(digest(secret)) > 0 ? token : "";
}

}  // namespace firn::web
