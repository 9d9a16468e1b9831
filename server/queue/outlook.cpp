#include "server/queue/outlook.hpp"

#include <algorithm>
#include <map>
#include <string>
#include <utility>

#include "storage/backlog.hpp"

namespace firn::server {

double pace_of(const storage::Study& study, double nominal) {
  return study.timed_seconds > 0 ? study.timed_seconds / study.timed_work : nominal;
}

const std::vector<storage::Study>& Outlook::waiting() const {
  if (waiting_) return *waiting_;
  std::vector<storage::Study> studies = studies_in_turn(database_);
  std::erase_if(studies, [](const storage::Study& study) { return study.queued == 0; });
  if (studies.size() > 1) {
    for (storage::Study& study : studies) study.queued_work *= 1 - share_queued_earlier(database_, study.id);
  }
  return waiting_.emplace(std::move(studies));
}

double Outlook::core_seconds_until_empty(const storage::Study& study, double nominal_pace) const {
  struct Load {
    double work = 0, seconds = 0;
  };
  std::map<std::string, Load> by_owner;
  bool later = false;
  for (const storage::Study& other : waiting()) {
    if (other.owner == study.owner && later) continue;
    later = later || other.id == study.id;
    by_owner[other.owner].work += other.queued_work;
    by_owner[other.owner].seconds += other.queued_work * pace_of(other, nominal_pace);
  }
  const double own_work = by_owner[study.owner].work;
  double seconds = 0;
  for (const auto& [owner, load] : by_owner) {
    if (load.work > 0) seconds += load.seconds * std::min(1.0, own_work / load.work);
  }
  return seconds;
}

}  // namespace firn::server
