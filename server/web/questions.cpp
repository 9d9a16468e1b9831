// A study's predictions and calibrations, with the figures of 'firn plot'.
#include <fmt/format.h>

#include "common/lists.hpp"
#include "server/answers/questions.hpp"
#include "server/figures/kinds.hpp"
#include "server/figures/labels.hpp"
#include "server/web/limits.hpp"
#include "server/web/presenter.hpp"

namespace firn::web {

struct Illustrated {
  v1::Answer answer;
  figures::Figure figure;
};

namespace {

// The tables' notes are the figure's too, so they stand once.
template <class Answered, class Draw>
Illustrated illustrated(const Answered& answered, const char* kind, Draw draw) {
  return {present(answered), figures::drawn_or_refused([&] {
            figures::Figure figure = draw(answered, {});
            figure.kind = kind;
            figure.notes.clear();
            suit_units(figure);
            return figure;
          })};
}

template <class Compute>
Reply cached_answer(Sources& sources, const Request& request, const StudyState& state, const std::string& key,
                    Compute compute) {
  require_few_runs(state);
  const auto [both, version] = sources.answers.get(state.identity + key, state.version,
                                                   [&] { return sources.core.analyses.take(compute); });
  Presenter presenter(sources, request);
  Json json = {{"version", version}, {"figure", presenter.figure(both->figure)}, {"beside", Json::array()}};
  for (const figures::Figure& other : both->figure.beside) json["beside"].push_back(presenter.figure(other));
  for (const v1::Table& table : both->answer.tables()) json["tables"].push_back(presenter.table(table));
  return presenter.reply(json);
}

}  // namespace

Reply prediction_view(Sources& sources, const Request& request) {
  const StudyState state(sources, request);
  const auto count = std::max(1, state.definition.predictions_size());
  v1::PredictRequest wanted = server::own_prediction(
      state.definition, static_cast<int>(request.integer("prediction", 1, 1, count)) - 1);
  for (const std::string& condition : conditions_of(request)) wanted.mutable_data()->add_where(condition);
  if (const std::string at = request.text("at"); !at.empty()) {
    wanted.clear_at();
    wanted.add_at(at);
    // A place is asked instead of the study's part.
    wanted.clear_part();
    wanted.clear_specimens();
    wanted.clear_flaws();
  }
  wanted.set_tail(request.text("tail", wanted.tail()));
  if (const std::string text = request.text("quantiles"); !text.empty()) {
    const std::optional<std::vector<double>> shares = shares_in(text);
    if (!shares)
      throw std::invalid_argument(
          "write the quantiles as shares between 0 and 1, such as 0.05, 0.5, and not as '" + text + "'");
    wanted.mutable_quantiles()->Assign(shares->begin(), shares->end());
  }
  return cached_answer(sources, request, state, "prediction\n" + wanted.SerializeAsString(), [&] {
    return illustrated(server::predict_any(sources.core.store, wanted), "prediction",
                       figures::prediction_figure);
  });
}

Reply calibration_view(Sources& sources, const Request& request) {
  const StudyState state(sources, request);
  const auto number = static_cast<int>(
      request.integer("calibration", 1, 1, std::max(1, state.definition.calibrations_size())));
  v1::CalibrateRequest wanted = server::own_calibration(state.definition, number - 1);
  for (const std::string& condition : conditions_of(request)) wanted.mutable_data()->add_where(condition);
  return cached_answer(sources, request, state,
                       fmt::format("calibration {} {}", number, request.text("where")), [&] {
                         return illustrated(server::calibrate(sources.core.store, wanted), "calibration",
                                            figures::calibration_figure);
                       });
}

}  // namespace firn::web
