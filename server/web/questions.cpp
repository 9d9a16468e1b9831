// A study's predictions and calibrations, with the figures of 'firn plot'.
#include <fmt/format.h>

#include <charconv>

#include "server/answers/questions.hpp"
#include "server/figures/kinds.hpp"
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
  Json json = {{"version", version}, {"figure", presenter.figure(both->figure)}};
  for (const v1::Table& table : both->answer.tables()) json["tables"].push_back(presenter.table(table));
  return presenter.reply(json);
}

std::vector<double> parse_quantiles(const std::string& text) {
  std::vector<double> quantiles;
  for (std::size_t at = 0; (at = text.find_first_not_of(" ,;", at)) != std::string::npos;) {
    const auto [end, error] =
        std::from_chars(text.data() + at, text.data() + text.size(), quantiles.emplace_back());
    if (error != std::errc()) throw std::invalid_argument("write the quantiles as shares, such as 0.05, 0.5");
    at = end - text.data();
  }
  return quantiles;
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
  }
  if (const std::vector<double> quantiles = parse_quantiles(request.text("quantiles")); !quantiles.empty())
    wanted.mutable_quantiles()->Assign(quantiles.begin(), quantiles.end());
  return cached_answer(sources, request, state, "prediction\n" + wanted.SerializeAsString(), [&] {
    return illustrated(server::predict(sources.core.store, wanted), "prediction", figures::prediction_figure);
  });
}

Reply calibration_view(Sources& sources, const Request& request) {
  const StudyState state(sources, request);
  const auto number = static_cast<int>(
      request.integer("calibration", 1, 1, std::max(1, state.definition.calibrations_size())));
  const v1::CalibrateRequest wanted = server::own_calibration(state.definition, number - 1);
  return cached_answer(sources, request, state, fmt::format("calibration {}", number), [&] {
    return illustrated(server::calibrate(sources.core.store, wanted), "calibration",
                       figures::calibration_figure);
  });
}

}  // namespace firn::web
