#include "client/follow.hpp"

#include <fmt/core.h>

#include <iostream>
#include <thread>

#include "client/progress.hpp"
#include "client/text_table.hpp"
#include "common/error.hpp"
#include "common/format.hpp"
#include "common/shell.hpp"

namespace firn::client {
namespace {

using namespace std::chrono_literals;
using Clock = std::chrono::steady_clock;

void watch_to_the_end(Session& session, const std::string& study,
                      const Api::Receive<v1::StudyStatus>& receive) {
  std::optional<Clock::time_point> last_heard;
  while (!stop_requested()) {
    try {
      return session.api().watch(study, [&](const v1::StudyStatus& status) {
        last_heard = Clock::now();
        receive(status);
      });
    } catch (const Unavailable&) {
      if (session.local() != nullptr || !last_heard || Clock::now() - *last_heard > 2min) throw;
      std::this_thread::sleep_for(300ms);
    }
  }
  throw Interrupted();
}

}  // namespace

int follow(Session& session, const std::string& study, const LocalMeans& means, bool show_progress) {
  catch_stop_signals();
  LocalStore* const local = session.local();
  ProgressView view;
  v1::StudyStatus last;
  bool has_waited = false;
  try {
    watch_to_the_end(session, study, [&](const v1::StudyStatus& status) {
      last = status;
      if (stop_requested()) throw Interrupted();
      const bool unfinished = status.queued() + status.running() > 0;
      const bool waits =
          unfinished && local != nullptr && !local->keep_working_on(study, means) && status.queued() > 0;
      if (show_progress) {
        view.show(status, waits ? LocalStore::cores_are_taken : "");
      } else if (waits && !std::exchange(has_waited, true)) {
        std::cerr << LocalStore::cores_are_taken << "\n";
      }
    });
  } catch (const Interrupted&) {
    if (local != nullptr) local->stop_working();
    std::cerr << (local != nullptr
                      ? "\nStopped. Every finished run is stored, and the same command resumes.\n"
                      : "\nThe study goes on at the server; 'firn cancel' stops it.\n");
    return Interrupted::status;
  }
  if (local != nullptr) local->stop_working();
  if (last.done() == last.runs()) return 0;
  for (const std::string& note : last.notes()) std::cerr << printable(note) << "\n";
  std::cerr << printable(fmt::format("{} failed and {} cancelled; 'firn retry {}' queues them again",
                                     counted(last.failed(), "run"), last.cancelled(), shell_word(study)))
            << "\n";
  return 1;
}

std::vector<std::string> fact_lines(const v1::Plan& plan) {
  std::vector<std::string> lines;
  std::string topic;
  for (const v1::Fact& fact : plan.facts())
    lines.push_back(fmt::format(
        "{:<9}{}", std::exchange(topic, fact.topic()) == fact.topic() ? "" : fact.topic(), fact.text()));
  return lines;
}

void announce(v1::Plan plan, bool has_gpu) {
  auto& facts = *plan.mutable_facts();
  if (!has_gpu && plan.devices() == 0)
    facts.erase(std::remove_if(facts.begin(), facts.end(),
                               [](const v1::Fact& fact) { return fact.topic() == "gpu"; }),
                facts.end());
  std::cerr << printable(plan.name()) << ": " << counted(plan.points(), "point") << ", "
            << counted(plan.runs(), "run");
  if (plan.reused() > 0) std::cerr << ", " << plan.reused() << " of them done already";
  if (plan.further_runs() > 0) std::cerr << ", and up to " << plan.further_runs() << " more";
  std::cerr << "\n";
  for (const std::string& line : fact_lines(plan)) std::cerr << printable(line) << "\n";
  for (const std::string& warning : plan.warnings()) std::cerr << "warning: " << printable(warning) << "\n";
  if (!plan.store_warning().empty()) std::cerr << "warning: " << printable(plan.store_warning()) << "\n";
}

void check_means(const Common& common, const LocalMeans& means) {
  if (means.gpu.empty()) return;
  if (common.remote()) {
    throw std::invalid_argument(
        "--gpu is for a local store, and a server has its own workers; start one of those with 'firn-worker "
        "--gpu'");
  }
  measure_speed(means);
}

}  // namespace firn::client
