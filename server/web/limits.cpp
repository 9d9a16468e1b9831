#include "server/web/limits.hpp"

#include <fmt/core.h>

#include "common/format.hpp"
#include "server/sweep/tail.hpp"
#include "server/web/results.hpp"

namespace firn::web {
namespace {

server::Fitted fit_within_limits(Sources& sources, const StudyState& state, v1::FitRequest request) {
  constexpr std::int64_t most_points = 1000, most_resampled_points = 200, most_resampled_runs = 2000;
  const auto summary =
      summary_of(sources, state, {request.data().where().begin(), request.data().where().end()}).result;
  const auto points = std::ssize(summary->points);
  if (points > most_points) {
    throw std::invalid_argument(
        fmt::format("the page fits up to {}, and these are {}; narrow them with a filter, or use 'firn fit'",
                    counted(most_points, "point"), counted(points, "point")));
  }
  std::int64_t runs = 0;
  for (const Summary::Point& point : summary->points) runs += point.runs;
  const inference::Law& law = inference::law_named(request.law());
  // A distribution that changes with size takes ten times as long as the other laws.
  const bool large = runs * (law.distribution && !law.x.empty() ? 10 : 1) > most_resampled_runs ||
                     points > most_resampled_points;
  if (large) request.set_resamples(0);
  server::Fitted fitted =
      sources.core.analyses.take([&] { return server::fit(sources.core.store, request); });
  if (large)
    fitted.observations.notes.emplace_back(
        "with so many runs these are Wald intervals; 'firn fit' resamples");
  return fitted;
}

}  // namespace

Cache<server::Fitted>::Found cached_fit(Sources& sources, const StudyState& state,
                                        const v1::FitRequest& request) {
  return sources.fits.get(state.identity + request.SerializeAsString(), state.version,
                          [&] { return fit_within_limits(sources, state, request); });
}

void require_few_runs(const StudyState& state) {
  constexpr std::int64_t most_runs = 5000;
  // Of a tail, only the first level is fitted.
  const auto tail = sweep::tail_of(state.definition);
  if ((tail ? state.study.done * tail->per_level / tail->runs() : state.study.done) > most_runs) {
    throw std::invalid_argument(
        fmt::format("the page does this for up to {}; use 'firn predict' or 'firn calibrate'",
                    counted(most_runs, "run")));
  }
}

}  // namespace firn::web
