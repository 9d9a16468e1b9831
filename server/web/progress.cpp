// The queue, its workers, and how far each study has come.
#include <algorithm>

#include "common/laws/law.hpp"
#include "common/rpc/wire.hpp"
#include "server/queue/growth.hpp"
#include "server/queue/status.hpp"
#include "server/results/selection.hpp"
#include "server/results/stored.hpp"
#include "server/slurm/scaler.hpp"
#include "server/web/presenter.hpp"

namespace firn::web {
namespace {

constexpr int rows_a_page = 25, most_precisions = 200;

Json status_json(const v1::StudyStatus& status) {
  std::vector<std::string> notes(status.notes().begin(), status.notes().end());
  if (status.queued() > 0)
    std::ranges::move(server::slurm::hindrances(status.name()), std::back_inserter(notes));
  return {{"name", status.name()},
          {"owner", status.owner()},
          {"priority", status.priority()},
          {"submitted_at", status.submitted_at()},
          {"state", status.state()},
          {"runs", status.runs()},
          {"queued", status.queued()},
          {"running", status.running()},
          {"done", status.done()},
          {"failed", status.failed()},
          {"cancelled", status.cancelled()},
          {"further_runs", status.further_runs()},
          {"seconds_left", status.has_seconds_left() ? Json(status.seconds_left()) : Json()},
          {"notes", notes}};
}

void add_studies(server::Core& core, Database& db, const Request& request, Json& json) {
  std::vector<storage::Study> studies = list_studies(db);
  storage::Study all;
  for (const storage::Study& study : studies) {
    all.queued += study.queued;
    all.done += study.done;
    all.failed += study.failed;
  }
  all.running = std::ssize(leased_runs(db));  // a shared run takes its cores once
  json["totals"] = {
      {"queued", all.queued}, {"running", all.running}, {"done", all.done}, {"failed", all.failed}};
  const std::string part = request.text("find");
  std::erase_if(studies, [&](const storage::Study& study) {
    return study.name.find(part) == std::string::npos && study.owner != part;
  });
  std::ranges::sort(studies, std::greater(), [](const storage::Study& study) {
    return std::tuple(study.running > 0, study.queued > 0, study.id);
  });
  const Page page(request, std::ssize(studies), rows_a_page);
  json["page"] = page_json(page);
  json["studies"] = Json::array();
  const server::Outlook outlook(db);
  for (std::int64_t i = page.first; i < page.end; ++i)
    json["studies"].push_back(
        status_json(study_status(db, core.queue, outlook, studies[i], server::Detail::counts)));
}

void add_workers(const server::Queue& queue, const Request& request, const Presenter& presenter, Json& json) {
  int cores = 0;
  int busy_cores = 0;
  for (const server::WorkerState& state : queue.workers()) {
    cores += state.worker.cores();
    busy_cores += state.busy_cores;
  }
  json["totals"].update({{"cores", cores}, {"busy_cores", busy_cores}});
  v1::Table table = workers_table(queue);
  const Page page(request, table.rows_size(), rows_a_page, "worker_page");
  table.mutable_rows()->erase(table.rows().begin() + page.end, table.rows().end());
  table.mutable_rows()->DeleteSubrange(0, static_cast<int>(page.first));
  json["worker_page"] = page_json(page);
  json["workers"] = presenter.table(table);
}

}  // namespace

Reply overview_view(Sources& sources, const Request& request) {
  Json json;
  sources.core.store.read([&](Database& db) { add_studies(sources.core, db, request, json); });
  const Presenter presenter(sources, request);
  add_workers(sources.core.queue, request, presenter, json);
  return presenter.reply(json);
}

Reply study_view(Sources& sources, const Request& request) {
  const StudyState state(sources, request);
  // By its number, a run keeps its colour while others come and go.
  constexpr int pens = 7;
  std::vector<figures::RunCurve> curves;
  std::vector<std::string> main_results;
  const v1::StudyStatus status = sources.core.store.read([&](Database& db) {
    v1::StudyStatus now = study_status(db, sources.core.queue, server::Outlook(db),
                                       require_study(db, state.study.name), server::Detail::curves);
    server::add_precision(db, state.study, request.wants_csv() ? state.study.runs() : most_precisions, now);
    for (const v1::RunningRun& run : now.active()) {
      curves.push_back({run.run(), static_cast<int>(run.run() % pens), "running",
                        server::spec_of(db, run.run()).settings, rpc::from_wire(run.progress().curve())});
    }
    // Between two short runs none is running. Empty axes stay, so that the page does not jump.
    if (curves.empty() && now.has_seconds_left())
      curves.push_back({.settings = server::point_of(db, state.study.id, 1)});
    main_results = server::Selection(db, {state.study.name}, {}).main_results();
    return now;
  });
  Presenter presenter(sources, request);
  Json json = status_json(status);
  json.update(presenter.curves(curves, pens));
  json.update({{"version", state.version.text},
               {"axes", state.study.axes},
               {"main_results", main_results},
               {"active", Json::array()}});
  for (const v1::RunningRun& run : status.active()) {
    json["active"].push_back({{"run", run.run()}, {"label", run.label()}, {"worker", run.worker()}});
    json["active"].back().update(progress_json(run.progress()));
  }
  for (const v1::StudyFit& fit : offered_fits(state)) {
    json["fits"].push_back(inference::law_named(fit.law()).title + (fit.geometry() ? " with geometry" : ""));
  }
  json.update({{"predictions", state.definition.predictions_size()},
               {"calibrations", state.definition.calibrations_size()},
               {"aim", status.has_aim() ? Json(status.aim()) : Json()},
               {"precision", Json::array()},
               {"tail", status.has_tail() ? Json(status.tail()) : Json()},
               {"level", status.has_level() ? Json(status.level()) : Json()},
               {"levels", Json::array()}});
  for (const v1::TailLevel& level : status.levels()) {
    json["levels"].push_back({{"point", level.point()},
                              {"label", level.label()},
                              {"level", level.level()},
                              {"runs", level.runs()},
                              {"done", level.done()},
                              {"probability", level.probability()},
                              {"strength", level.has_strength() ? Json(level.strength()) : Json()},
                              {"acceptance", level.has_acceptance() ? Json(level.acceptance()) : Json()}});
  }
  for (const v1::PointPrecision& point : status.points()) {
    json["precision"].push_back({{"point", point.point()},
                                 {"label", point.label()},
                                 {"realizations", point.realizations()},
                                 {"done", point.done()},
                                 {"precision", point.has_precision() ? Json(point.precision()) : Json()},
                                 {"state", point.state()}});
  }
  return presenter.reply(json);
}

Reply source_view(Sources& sources, const Request& request) {
  const StudyState state(sources, request);
  return json_reply({{"version", state.version.text}, {"source", state.definition.source()}});
}

}  // namespace firn::web
