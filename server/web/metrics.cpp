// Prometheus's text format, version 0.0.4.
#include <fmt/core.h>

#include <algorithm>

#include "server/core.hpp"
#include "server/queue/status.hpp"
#include "server/web/routes.hpp"

namespace firn::web {
namespace {

// Each study is several series, which Prometheus keeps in memory.
constexpr std::size_t most_studies = 200;

using Labels = std::vector<std::pair<std::string, std::string>>;

std::string escaped(const std::string& text) {
  std::string result;
  for (const char c : text) {
    if (c == '\\' || c == '"' || c == '\n') result += '\\';
    result += c == '\n' ? 'n' : c;
  }
  return result;
}

// Gathers samples in any order, and writes each metric's together, as the format demands.
class Exposition {
 public:
  void add(const std::string& name, const char* help, const Labels& labels, auto value) {
    std::string& text = metrics_[name];
    if (text.empty()) {
      text = fmt::format("# HELP firn_{0} {1}\n# TYPE firn_{0} {2}\n", name, help,
                         name.ends_with("_total") ? "counter" : "gauge");
    }
    std::string list;
    for (const auto& [label, content] : labels)
      list += fmt::format("{}{}=\"{}\"", list.empty() ? "{" : ",", label, escaped(content));
    text += fmt::format("firn_{}{}{} {}\n", name, list, list.empty() ? "" : "}", value);
  }

  std::string text() const {
    std::string all;
    for (const auto& [name, text] : metrics_) all += text;
    return all;
  }

 private:
  std::map<std::string, std::string> metrics_;
};

void add_studies(Exposition& out, storage::Database& db, const server::Queue& queue) {
  using storage::Study;
  static const std::pair<const char*, std::int64_t Study::*> states[] = {{"queued", &Study::queued},
                                                                         {"running", &Study::running},
                                                                         {"done", &Study::done},
                                                                         {"failed", &Study::failed},
                                                                         {"cancelled", &Study::cancelled}};
  std::vector<Study> studies = list_studies(db);
  out.add("studies", "Studies in the store.", {}, studies.size());
  for (const auto& [state, count] : states) {
    std::int64_t runs = 0;
    for (const Study& study : studies) runs += study.*count;
    out.add("runs", "Runs of all studies.", {{"state", state}}, runs);
  }
  std::ranges::sort(studies, std::greater(),
                    [](const Study& study) { return std::pair(study.queued + study.running > 0, study.id); });
  studies.resize(std::min(studies.size(), most_studies));
  const server::Outlook outlook(db);
  for (const Study& study : studies) {
    const Labels labels{{"study", study.name}, {"owner", study.owner}};
    for (const auto& [state, count] : states)
      out.add("study_runs", "A study's runs.", {labels[0], labels[1], {"state", state}}, study.*count);
    out.add("study_core_seconds_total", "Core-seconds of the runs computed for a study.", labels,
            study.timed_seconds);
    const v1::StudyStatus status = study_status(db, queue, outlook, study, server::Detail::counts);
    if (status.has_seconds_left())
      out.add("study_remaining_seconds", "Estimated time until a study ends.", labels, status.seconds_left());
  }
}

void add_workers(Exposition& out, const server::Queue& queue) {
  const std::vector<server::WorkerState> workers = queue.workers();
  out.add("workers", "Connected workers.", {}, workers.size());
  for (const auto& [worker, busy_cores, runs, seen, reservation, busy_device_memory] : workers) {
    // Two workers may have one name.
    const Labels labels{{"worker", worker.name()}, {"id", worker.id()}};
    out.add("worker_cores", "A worker's cores.", labels, worker.cores());
    out.add("worker_busy_cores", "Those that compute.", labels, busy_cores);
    out.add("worker_runs", "Runs that a worker holds.", labels, runs);
    out.add("worker_memory_bytes", "Memory that a worker's runs may fill.", labels, worker.memory());
    if (worker.has_device()) {
      out.add("worker_device_memory_bytes", "Memory that runs may fill on a worker's GPU.", labels,
              worker.device().memory());
      out.add("worker_busy_device_memory_bytes", "That which they have.", labels, busy_device_memory);
    }
    out.add("worker_silence_seconds", "Time since a worker was heard from.", labels,
            std::chrono::duration<double>(server::Clock::now() - seen).count());
  }
}

}  // namespace

Reply metrics_view(Sources& sources, const Request&) {
  storage::Store& store = sources.core.store;
  Exposition out;
  store.read([&](storage::Database& db) { add_studies(out, db, sources.core.queue); });
  add_workers(out, sources.core.queue);
  out.add("store_bytes", "Size of the database file.", {}, file_size(store.database_file()));
  out.add("store_free_bytes", "Free space on the store's disk.", {}, space(store.directory()).available);
  for (const auto& [kind, count] :
       {std::pair("summary", sources.summaries.computations()), std::pair("fit", sources.fits.computations()),
        std::pair("field", sources.fields.computations()), std::pair("figure", sources.plots.computations()),
        std::pair("order", sources.orders.computations())}) {
    out.add("page_computations_total", "Results computed for the web page.", {{"kind", kind}}, count);
  }
  return {"text/plain; version=0.0.4; charset=utf-8", out.text()};
}

}  // namespace firn::web
