// Lists of runs, and one run.
#include <fmt/core.h>

#include "common/error.hpp"
#include "server/web/views.hpp"
#include "storage/browse.hpp"
#include "storage/queue.hpp"

namespace firn::web {
namespace {

// The run's results. Its peak is a `strength` only if it broke.
Json results_json(Database& db, std::int64_t run) {
  static const std::vector<std::string> names = names_of(sweep::result_columns());
  Record results = load_columns(db, run, names);
  for (const sweep::Column& column : sweep::result_columns()) {
    if (column.kind == sweep::Column::Kind::flag && results.has(column.name))
      results.set(column.name, results[column.name] != Value(0.0));
  }
  if (results.is("outcome", "broken")) results.set("strength", results["peak_stress"]);
  return record_json(results);
}

// Adds the stored curve, or for a running run its progress.
void add_curve(const server::Queue& queue, Database& db, std::int64_t run, std::size_t most, Json& json) {
  const storage::RunResult result = load_result(db, run, false);
  json["curve"] = curve_json(result.strain, result.stress, most);
  if (json["state"] != "running") return;
  for (const storage::LeasedRun& leased : leased_runs(db)) {
    if (leased.lease.run == run) json.update(progress_json(*queue.progress({{leased}}).front()));
  }
}

Json runs_json(const server::Queue& queue, Database& db, const Request& request) {
  const storage::Study study = require_study(db, request.text("study"));
  const storage::RunFilter filter{study.id, request.integer("point", 0, 1), request.text("state")};
  const Page page(request, count_runs(db, filter), filter.point == 0 ? 50 : 14);
  Json json = {{"axes", study.axes}, {"page", page_json(page)}, {"runs", Json::array()}};
  if (filter.point != 0) {
    const Record point = load_point(db, study.id, filter.point);
    if (point == Record()) {
      throw NotFound(fmt::format("the study '{}' has no point {}; its results list its points", study.name,
                                 filter.point));
    }
    json.update({{"label", sweep::point_label(study.axes, point)}, {"parameters", record_json(point)}});
  }
  for (const storage::RunRow& row : list_runs(db, filter, page.first, page.end - page.first)) {
    Json run = {{"run", row.run},
                {"point", row.point},
                {"realization", row.realization},
                {"state", row.state},
                {"results", results_json(db, row.run)}};
    if (filter.point != 0) {
      add_curve(queue, db, row.run, 300, run);
    } else {
      const Record point = load_point(db, study.id, row.point);
      for (const std::string& axis : study.axes) run[axis] = value_json(point[axis]);
    }
    json["runs"].push_back(std::move(run));
  }
  return json;
}

Json run_json(const server::Queue& queue, Database& db, const Request& request) {
  const std::int64_t run = request.integer("run", 0, 1);
  Record parameters = load_spec(db, run).settings;
  Json json = {{"run", run},
               {"state", run_state(db, run)},
               {"results", results_json(db, run)},
               {"places", Json::array()}};
  for (const storage::Membership& place : memberships(db, run, request.text("study"), 10)) {
    const storage::Study study = require_study(db, place.study);
    const Record point = load_point(db, study.id, place.point);
    if (json["places"].empty()) {
      // A point has what its user wrote, such as a map's path, where the spec has what follows from it.
      parameters = point;
      json["state"] = place.state;
    }
    json["places"].push_back({{"study", place.study},
                              {"point", place.point},
                              {"realization", place.realization},
                              {"label", sweep::point_label(study.axes, point)}});
  }
  json["parameters"] = record_json(parameters);
  add_curve(queue, db, run, 2000, json);
  return json;
}

}  // namespace

Reply runs_view(Sources& sources, const Request& request) {
  return json_reply(
      sources.core.store.read([&](Database& db) { return runs_json(sources.core.queue, db, request); }));
}

Reply run_view(Sources& sources, const Request& request) {
  return json_reply(
      sources.core.store.read([&](Database& db) { return run_json(sources.core.queue, db, request); }));
}

}  // namespace firn::web
