#include "server/sweep/aim.hpp"

#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "common/activity.hpp"
#include "common/rpc/wire.hpp"
#include "model/runs/point.hpp"
#include "model/runs/results.hpp"
#include "server/sweep/axes.hpp"
#include "server/sweep/tail.hpp"

namespace firn::sweep {
namespace {

double parse_precision(const Value& given) {
  constexpr double finest = 1e-4, coarsest = 0.5;
  std::string text = to_text(given);
  for (const std::string_view blank : {"±", " ", "\u00a0", "\u202f"}) {
    for (std::size_t at = 0; (at = text.find(blank)) != std::string::npos;) text.erase(at, blank.size());
  }
  double share = 0;
  const std::string_view rest(std::from_chars(text.data(), text.data() + text.size(), share).ptr,
                              text.data() + text.size());
  if (rest == "%") share /= 100;
  if ((rest.empty() || rest == "%") && share >= finest && share <= coarsest) return share;
  throw std::invalid_argument(
      fmt::format("until is '{}'; give half the width of the mean's interval, from \"0.01 %\" to \"50 %\", "
                  "such as \"2 %\"",
                  to_text(given)));
}

}  // namespace

std::optional<inference::Aim> aim_of(const v1::Study& study) {
  constexpr std::int64_t usual_most = 400;
  if (!study.has_aim() || tail_of(study)) return std::nullopt;
  return at_origin(study.aim().origin(), [&] {
    inference::Aim aim{.precision = parse_precision(rpc::from_wire(study.aim().until())),
                       .most = study.has_realizations() ? study.realizations() : usual_most};
    aim.least = study.aim().has_least() ? study.aim().least() : std::min(aim.least, aim.most);
    if (std::min(aim.least, aim.most) < inference::Aim::fewest)
      throw std::invalid_argument(
          fmt::format("an interval needs least and most to be {} or more", inference::Aim::fewest));
    if (aim.least > aim.most)
      throw std::invalid_argument(
          fmt::format("least is {} and most only {}; raise most", aim.least, aim.most));
    return aim;
  });
}

std::vector<std::int64_t> seeds_of(const v1::Study& study, const std::string& key, std::int64_t had,
                                   std::int64_t wanted) {
  std::vector<std::int64_t> seeds;
  for (std::int64_t realization = had + 1; realization <= wanted; ++realization)
    seeds.push_back(model::field_seed(study.has_seed() ? study.seed() : 1, key, realization));
  return seeds;
}

inference::Strength strength_of(const Value& outcome, const Value& peak_stress) {
  const auto* peak = std::get_if<double>(&peak_stress);
  return {peak != nullptr ? *peak : 0, peak == nullptr || !model::counts_for("peak_stress", outcome)};
}

namespace {

// Each of these returns how many more realizations the point may get.
std::int64_t follow_mean(const v1::Study& definition, const inference::Aim& aim, const Strengths& strengths,
                         storage::NewPoint& point) {
  std::vector<double> known;
  while (known.size() < point.seeds.size()) {
    const std::optional<inference::Strength> strength = strengths(point, point.seeds[known.size()]);
    if (!strength) return aim.most - std::ssize(point.seeds);
    known.push_back(strength_or_nan(*strength));
    if (known.size() < point.seeds.size()) continue;
    std::ranges::copy(
        seeds_of(definition, point.seed_key.value(), std::ssize(known), realizations_wanted(aim, known)),
        std::back_inserter(point.seeds));
  }
  return 0;
}

std::int64_t follow_tail(const inference::TailAim& aim, const Strengths& strengths,
                         storage::NewPoint& point) {
  const inference::SubsetSimulation simulation(
      aim, point.seeds,
      [&](const inference::SubsetSimulation::Run& run) { return strengths(point, run.seed); });
  add_runs(simulation, point.seeds.size(), point.seeds, point.descents);
  return simulation.is_stranded() ? 0 : aim.runs() - std::ssize(point.seeds);
}

}  // namespace

storage::Reserve follow_aim(const v1::Study& definition, const Strengths& strengths,
                            storage::NewStudy& study) {
  const std::optional<inference::Aim> aim = aim_of(definition);
  const std::optional<inference::TailAim> tail = tail_of(definition);
  storage::Reserve reserve;
  for (storage::NewPoint& point : study.points) {
    if (!point.seed_key) continue;
    report_headway("looking for stored runs", &point - study.points.data(), std::ssize(study.points));
    const std::int64_t open =
        tail ? follow_tail(*tail, strengths, point) : follow_mean(definition, aim.value(), strengths, point);
    reserve.runs += open;
    reserve.work += static_cast<double>(open) * point.work;
  }
  return reserve;
}

}  // namespace firn::sweep
