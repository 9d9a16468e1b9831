// Lists of runs, and one run.
#include <fmt/core.h>

#include "common/error.hpp"
#include "common/rpc/wire.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/results.hpp"
#include "server/results/stored.hpp"
#include "server/web/presenter.hpp"
#include "server/web/run_table.hpp"
#include "storage/queue.hpp"

namespace firn::web {
namespace {

// The run's results. Its peak is a `strength` only if it broke.
Json results_json(Database& db, std::int64_t run) {
  static const std::vector<std::string> names = names_of(model::result_columns());
  static const storage::ResultReader reader(names);
  const std::vector<Value> values = reader.read(db, run);
  Record results;
  for (std::size_t i = 0; i < names.size(); ++i)
    results.set(names[i], server::as_declared(model::result_columns()[i], values[i]));
  if (model::broke(results["outcome"])) results.set("strength", results["peak_stress"]);
  return record_json(results);
}

std::optional<v1::RunProgress> progress_of(const server::Queue& queue, Database& db, std::int64_t run) {
  for (const storage::LeasedRun& leased : leased_runs(db)) {
    if (leased.lease.run == run) return *queue.progress({{leased}}).front();
  }
  return std::nullopt;
}

// The stored curve, or that of a running run so far.
figures::RunCurve curve_of(const server::Queue& queue, Database& db, std::int64_t run, int pen) {
  storage::RunResult result = load_result(db, run, false);
  figures::RunCurve curve{run, pen,
                          result.summary.has("outcome") ? result.summary.text("outcome") : "running",
                          server::spec_of(db, run).settings, std::move(result.curve)};
  if (const auto progress = progress_of(queue, db, run)) curve.curve = rpc::from_wire(progress->curve());
  return curve;
}

// What the page needs besides the columns that it shows.
std::vector<std::string> standing_columns(const RunTable& table) {
  std::vector<std::string> names{"outcome", "warnings", "error"};
  for (const std::string& name : table.columns()) std::erase(names, name);
  return names;
}

void add_point(Sources& sources, const RunTable& table, Presenter& presenter, Json& json) {
  const std::int64_t number = table.point();
  const int pens = static_cast<int>(table.runs().size());
  std::vector<figures::RunCurve> curves;
  const Record point = sources.core.store.read([&](Database& db) {
    for (int pen = 0; pen < pens; ++pen)
      curves.push_back(curve_of(sources.core.queue, db, table.runs()[pen].run, pen));
    return server::point_of(db, table.study().id, number);
  });
  if (point == Record()) {
    throw NotFound(fmt::format("the study '{}' has no point {}; its results list its points",
                               table.study().name, number));
  }
  json.update({{"point", number},
               {"label", model::point_label(table.study().axes, point)},
               {"parameters", record_json(point)}});
  json.update(presenter.curves(curves, pens));
}

Json run_json(const server::Queue& queue, Database& db, std::int64_t run, const std::string& in_study) {
  Record parameters = server::spec_of(db, run).settings;
  Json json = {{"run", run},
               {"state", run_state(db, run)},
               {"results", results_json(db, run)},
               {"places", Json::array()}};
  for (const storage::Membership& place : memberships(db, run, in_study, 10)) {
    const storage::Study study = require_study(db, place.study);
    const Record point = server::point_of(db, study.id, place.point);
    if (json["places"].empty()) {
      // A point has what its user wrote, such as a map's path, where the spec has what follows from it.
      parameters = point;
      json["state"] = place.state;
    }
    json["places"].push_back({{"study", place.study},
                              {"point", place.point},
                              {"key", point_key(db, study.id, place.point)},
                              {"realization", place.realization},
                              {"label", model::point_label(study.axes, point)}});
  }
  json["parameters"] = record_json(parameters);
  if (const auto progress = progress_of(queue, db, run)) json.update(progress_json(*progress));
  return json;
}

}  // namespace

Reply runs_view(Sources& sources, const Request& request) {
  const RunTable table(sources, request, request.text("point").empty() ? 50 : 14);
  const std::vector<std::string> more = standing_columns(table);
  std::vector<Value> names(table.columns().begin(), table.columns().end());
  names.insert(names.end(), more.begin(), more.end());
  if (request.wants_csv()) {
    std::string lines = csv_line(names);
    table.for_each(more, [&](const std::vector<Value>& cells) { lines += csv_line(cells); });
    return csv_reply(std::move(lines));
  }
  Json json = {{"columns", table.columns()}, {"page", page_json(table.page())}, {"runs", Json::array()}};
  table.for_each(more, [&](const std::vector<Value>& cells) {
    Json& run = json["runs"].emplace_back();
    for (std::size_t i = 0; i < cells.size(); ++i) run[to_text(names[i])] = value_json(cells[i]);
  });
  Presenter presenter(sources, request);
  if (table.point() != 0) add_point(sources, table, presenter, json);
  return presenter.reply(json);
}

Reply run_view(Sources& sources, const Request& request) {
  const std::int64_t run = request.integer("run", 0, 1);
  std::vector<figures::RunCurve> curves;
  Json json = sources.core.store.read([&](Database& db) {
    curves.push_back(curve_of(sources.core.queue, db, run, 0));
    return run_json(sources.core.queue, db, run, request.text("study"));
  });
  if (curves[0].curve.empty()) curves.clear();
  Presenter presenter(sources, request);
  json.update(presenter.curves(curves, 1));
  return presenter.reply(json);
}

}  // namespace firn::web
