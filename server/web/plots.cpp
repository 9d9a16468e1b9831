#include "server/web/plots.hpp"

#include "server/answers/avalanches.hpp"
#include "server/archive/archive.hpp"
#include "server/figures/plot.hpp"
#include "server/figures/specimen_figure.hpp"
#include "server/results/wire.hpp"
#include "server/submission.hpp"
#include "server/web/limits.hpp"
#include "server/web/presenter.hpp"

namespace firn::web {
namespace {

figures::Figure stored_specimen(server::Core& core, const StudyState& state, v1::PlotRequest plot) {
  v1::SubmitRequest& study = *plot.mutable_study();
  *study.mutable_study() = state.definition;
  core.store.read([&](Database& db) {
    for (const auto& [path, digest] : archive::files_of(db, state.study)) {
      v1::FilePage& file = *study.add_files();
      file.set_path(path);
      *file.mutable_array() = server::to_wire(load_array(db, digest));
    }
  });
  return figures::specimen_figure(expand_where(core, study, plot.data().where(), 1).study, plot);
}

figures::Figure draw(Sources& sources, const StudyState& state, v1::PlotRequest plot) {
  server::Core& core = sources.core;
  if (plot.kind().empty())
    plot.set_kind(core.analyses.take([&] { return figures::suitable_kind(core.store, plot); }));
  if (plot.kind() == "specimen")
    return core.analyses.take([&] { return stored_specimen(core, state, plot); });
  if (plot.kind() == "prediction" || plot.kind() == "calibration" || plot.kind() == server::avalanche_law)
    require_few_runs(state);
  std::shared_ptr<const server::Fitted> fitted;
  if (plot.kind() == "parameter" ||
      std::ranges::count(inference::laws(), plot.kind(), &inference::Law::name) > 0) {
    // A fit that may rest behind the runs would stay in this figure for good.
    StudyState now = state;
    now.version.settled = true;
    fitted = cached_fit(sources, now, figures::fit_request(core.store, plot)).result;
  }
  return core.analyses.take([&] { return figures::make_figure(core.store, plot, fitted.get()); });
}

}  // namespace

v1::PlotRequest plot_request(const Request& request) {
  v1::PlotRequest plot;
  plot.mutable_data()->add_studies(request.text("study"));
  for (const std::string& condition : conditions_of(request)) plot.mutable_data()->add_where(condition);
  const std::pair<const char*, std::string*> words[] = {{"kind", plot.mutable_kind()},
                                                        {"x", plot.mutable_x()},
                                                        {"y", plot.mutable_y()},
                                                        {"x_scale", plot.mutable_x_scale()},
                                                        {"y_scale", plot.mutable_y_scale()},
                                                        {"bars", plot.mutable_bars()},
                                                        {"law", plot.mutable_law()},
                                                        {"errors", plot.mutable_errors()},
                                                        {"parameter", plot.mutable_parameter()},
                                                        {"at", plot.mutable_at()},
                                                        {"field", plot.mutable_field()},
                                                        {"component", plot.mutable_component()},
                                                        {"layer", plot.mutable_layer()},
                                                        {"window", plot.mutable_window()}};
  for (const auto& [name, word] : words) *word = request.text(name);
  for (const std::string& axis : request.list("by")) plot.add_by(axis);
  for (const std::string& axis : request.list("panels")) plot.add_panels(axis);
  for (const std::string& run : request.list("runs")) plot.add_runs(whole_number("each run", run, 1));
  if (!request.text("model").empty()) plot.add_models(request.text("model"));
  plot.set_points(!request.text("points").empty());
  plot.set_geometry(!request.text("geometry").empty());
  plot.set_limit(static_cast<int>(request.integer("limit", 0, 1, 1'000'000)));
  if (plot.kind() == "scan")
    throw std::invalid_argument("a scan is not in the store; use 'firn scan --figure'");
  figures::paper_for(plot);
  return plot;
}

Reply figure_view(Sources& sources, const Request& request) {
  const StudyState state(sources, request);
  const v1::PlotRequest plot = plot_request(request);
  // A specimen does not change as runs end.
  const Version version = plot.kind() == "specimen" ? Version() : state.version;
  const Cache<figures::Figure>::Found found = sources.plots.get(
      state.identity + plot.SerializeAsString(), version, [&] { return draw(sources, state, plot); });
  Presenter presenter(sources, request);
  const Json figure = presenter.figure(*found.result);
  Json beside = Json::array();
  for (const figures::Figure& other : found.result->beside) beside.push_back(presenter.figure(other));
  return presenter.reply({{"version", version.text.empty() ? state.version.text : found.version},
                          {"figure", figure},
                          {"beside", beside}});
}

}  // namespace firn::web
