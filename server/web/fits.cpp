// A study's fits, with the figures that show how well they hold.
#include "common/rpc/study_fit.hpp"
#include "server/figures/plot.hpp"
#include "server/web/limits.hpp"
#include "server/web/plots.hpp"
#include "server/web/presenter.hpp"

namespace firn::web {
namespace {

using server::Fitted;

// Those of `firn fit`; but of the default candidates, the parameters are those of the model that is drawn.
Json tables_json(const Presenter& presenter, Fitted fitted, std::size_t shown) {
  const bool other = fitted.models[shown].model.candidate && shown > 0;
  fitted.all_in_detail = other;
  const v1::Answer answer = present(fitted);
  Json tables = Json::array();
  for (int i = 0; i < answer.tables_size(); ++i) {
    if (!other || i == 0 || std::cmp_equal(i, shown + 1)) tables.push_back(presenter.table(answer.tables(i)));
  }
  return tables;
}

figures::Figure model_figure(Sources& sources, const Request& request, Fitted fitted, std::size_t shown) {
  if (shown > 0) fitted.models = std::vector{fitted.models[shown]};
  v1::PlotRequest plot = plot_request(request);
  plot.set_kind(fitted.law->name);
  figures::Figure figure = figures::make_figure(sources.core.store, plot, &fitted);
  // The tables have these.
  for (const std::string& note : fitted.observations.notes) std::erase(figure.notes, note);
  return figure;
}

}  // namespace

Reply fit_view(Sources& sources, const Request& request) {
  const StudyState state(sources, request);
  const std::vector<v1::StudyFit> fits = offered_fits(state);
  const std::int64_t index = request.integer("fit", 1, 1, std::ssize(fits)) - 1;
  v1::FitRequest wanted = rpc::request_for(fits[index]);
  // As 'firn fit' does, it ranks the study's models among the usual ones. But a law that is offered without
  // the geometry factor must not get it from the study.
  wanted.clear_models();
  wanted.set_with_study_fits(index < state.definition.fits_size() || wanted.geometry());
  wanted.mutable_data()->add_studies(state.study.name);
  for (const std::string& condition : conditions_of(request)) wanted.mutable_data()->add_where(condition);
  const Cache<Fitted>::Found found = cached_fit(sources, state, wanted);
  const Fitted& fitted = *found.result;

  const auto& where = wanted.data().where();
  Json json = {{"version", found.version},
               {"where", std::vector(where.begin(), where.end())},
               {"models", Json::array()}};
  // By name, since the ranking changes as runs come in. A distribution's figure is of the best.
  std::size_t shown = 0;
  for (std::size_t i = 0; i < fitted.models.size() && !fitted.law->distribution; ++i) {
    if (fitted.models[i].model.name == request.text("model")) shown = i;
    json["models"].push_back(fitted.models[i].model.name);
  }
  Presenter presenter(sources, request);
  json["model"] = fitted.models[shown].model.name;
  json["tables"] = tables_json(presenter, fitted, shown);
  json["figure"] = presenter.figure(
      figures::drawn_or_refused([&] { return model_figure(sources, request, fitted, shown); }));
  return presenter.reply(json);
}

}  // namespace firn::web
