#include "server/slurm/policy.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "common/format.hpp"
#include "server/slurm/reasons.hpp"

namespace firn::server::slurm {
namespace {

using Seconds = std::chrono::duration<double>;

// A state that is not known counts as alive, so that max_jobs holds; the job vanishes in the end.
bool has_ended(const std::string& state) {
  static const std::set<std::string> ends = {"BOOT_FAIL", "CANCELLED", "COMPLETED",     "DEADLINE",
                                             "FAILED",    "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED",
                                             "REVOKED",   "TIMEOUT"};
  return ends.contains(state);
}

}  // namespace

Policy::Policy(Settings settings, Cluster& cluster, std::function<Workers()> workers)
    : settings_(std::move(settings)), cluster_(cluster), workers_(std::move(workers)) {}

void Policy::step(Time now, std::int64_t runs) {
  const bool quiet = jobs_.empty() && (runs == 0 || paused());
  if (quiet && listed_once_ && outage_.empty()) return;
  try {
    const std::vector<ListedJob> listed = cluster_.list();
    adopt(listed);
    // After the list, so that no job can have ended with its worker unseen.
    note_workers();
    follow(listed, now, runs);
    scale(now, runs);
    outage_.clear();
  } catch (const std::runtime_error& error) {
    // A controller that is down is no fault of the jobs, and comes back without anyone resuming.
    outage_ = error.what();
  }
}

void Policy::adopt(const std::vector<ListedJob>& listed) {
  for (const ListedJob& job : listed) {
    // It may have done its work for the server before this one.
    if (!has_ended(job.state))
      jobs_.try_emplace(job.id, Job{.round = round_, .excused = job.state != "PENDING", .inherited = true});
  }
  listed_once_ = true;
}

void Policy::note_workers() {
  for (const auto& [id, busy] : workers_()) {
    const auto job = jobs_.find(id);
    if (job == jobs_.end()) continue;
    job->second.connected = true;
    if (busy && !std::exchange(job->second.worked, true)) resume();
  }
}

void Policy::follow(const std::vector<ListedJob>& listed, Time now, std::int64_t runs) {
  for (auto entry = jobs_.begin(); entry != jobs_.end();) {
    auto& [id, job] = *entry;
    if (job.connected && runs == 0) job.needed = false;
    const auto found = std::ranges::find(listed, id, &ListedJob::id);
    if (found != listed.end() && !has_ended(found->state)) {
      follow_live(*found, job, now);
      ++entry;
    } else {
      judge(id, job, found == listed.end() ? "" : found->state, now);
      entry = jobs_.erase(entry);
    }
  }
}

void Policy::follow_live(const ListedJob& listed, Job& job, Time now) {
  job.pending_for = listed.state == "PENDING" ? std::optional(listed.reason) : std::nullopt;
  job.suspended = listed.state == "SUSPENDED" || listed.state == "STOPPED";
  if (listed.state != "RUNNING" || job.connected) {
    job.running_since.reset();
    return;
  }
  if (!job.running_since) job.running_since = now;
  if (Seconds(now - *job.running_since).count() <= settings_.connect_seconds) return;
  cluster_.cancel(listed.id, false);
  job.excused = true;
  job.running_since.reset();
  fail(job.round,
       fmt::format("job {} ran for {} and its worker never connected; {}", listed.id,
                   duration_text(settings_.connect_seconds), cluster_.last_words(listed.id)),
       now);
}

void Policy::judge(JobId id, const Job& job, const std::string& state, Time now) {
  if (job.excused || job.worked || state == "PREEMPTED") return;
  const bool crashed = state == "FAILED" || state == "OUT_OF_MEMORY";
  const bool useless = job.needed && state == "COMPLETED";
  if (job.connected && !crashed && !useless) return;
  fail(job.round,
       fmt::format("job {} ended{} and its worker {}; {}", id, state.empty() ? "" : " as " + state,
                   job.connected ? "took no run" : "never connected", cluster_.last_words(id)),
       now);
}

void Policy::scale(Time now, std::int64_t runs) {
  std::int64_t coming = 0;
  for (auto& [id, job] : jobs_) {
    const bool outdated = job.inherited && !mend_for(job.pending_for.value_or("")).empty();
    if ((runs == 0 && job.pending_for) || outdated) {
      cluster_.cancel(id, true);
      job.excused = true;
    }
    // After a failure one job at a time goes ahead, until one of them works.
    if (!job.connected || (failures_ > 0 && !job.worked && job.needed)) ++coming;
  }
  if (paused() || now < next_try_) return;
  std::int64_t wanted = (runs + settings_.cores - 1) / settings_.cores;
  if (failures_ > 0) wanted = std::min<std::int64_t>(wanted, 1);
  for (; coming < wanted && std::ssize(jobs_) < settings_.max_jobs; ++coming) {
    try {
      jobs_[cluster_.submit()] = {.round = round_};
    } catch (const std::runtime_error& error) {
      fail(round_, error.what(), now);
      return;
    }
  }
}

void Policy::fail(int round, const std::string& reason, Time now) {
  if (round != round_) return;
  ++round_;
  // While other jobs work, the cause is probably a site's limit on jobs, which lifts when they end.
  const bool some_work = std::ranges::any_of(jobs_, [](const auto& entry) { return entry.second.worked; });
  failures_ = std::min(failures_ + 1, settings_.max_failures - (some_work ? 1 : 0));
  last_failure_ = reason;
  next_try_ = now + std::chrono::duration_cast<Time::duration>(Seconds(backoff_seconds()));
}

double Policy::backoff_seconds() const {
  constexpr double longest = 3600;
  return std::min(longest, std::ldexp(settings_.backoff_seconds, std::max(0, failures_ - 1)));
}

void Policy::resume() {
  failures_ = 0;
  next_try_ = {};
}

std::string Policy::summary() const {
  std::int64_t pending = 0;
  std::set<std::string> reasons;
  for (const auto& [id, job] : jobs_) {
    if (!job.pending_for) continue;
    ++pending;
    if (!job.pending_for->empty() && *job.pending_for != "None") reasons.insert(*job.pending_for);
  }
  const std::int64_t halted = std::ssize(suspended());
  return fmt::format(
      "{} running{} and {} pending{}, of {} at most", counted(std::ssize(jobs_) - pending - halted, "job"),
      halted == 0 ? "" : fmt::format(", {} suspended", halted), pending,
      reasons.empty() ? "" : fmt::format(" ({})", fmt::join(reasons, ", ")), settings_.max_jobs);
}

bool Policy::all_wait() const {
  return !jobs_.empty() && std::ranges::all_of(jobs_, [](const auto& entry) {
    return entry.second.pending_for || entry.second.suspended;
  });
}

std::set<JobId> Policy::suspended() const {
  std::set<JobId> ids;
  for (const auto& [id, job] : jobs_) {
    if (job.suspended) ids.insert(id);
  }
  return ids;
}

std::string Policy::trouble() const {
  if (paused()) {
    return fmt::format(
        "submissions are paused after {} in a row. Mend the cause, then resume with 'firn retry STUDY' or by "
        "restarting the server. The last: {}",
        counted(failures_, "failure"), last_failure_);
  }
  if (!outage_.empty()) return "no jobs are submitted until it answers: " + outage_;
  for (const auto& [id, job] : jobs_) {
    const std::string reason = job.pending_for.value_or(""), mend = mend_for(reason);
    if (!mend.empty() && !job.excused)
      return fmt::format("job {} may never start ({}); {}", id, reason, mend);
  }
  if (failures_ == 0) return "";
  return fmt::format("backing off for {} after {}. The last: {}", duration_text(backoff_seconds()),
                     counted(failures_, "failure"), last_failure_);
}

}  // namespace firn::server::slurm
