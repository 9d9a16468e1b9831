#include "server/queue/growth.hpp"

#include <fmt/core.h>

#include <cmath>

#include "common/format.hpp"
#include "model/runs/catalogue.hpp"
#include "server/results/stored.hpp"
#include "server/results/tails.hpp"
#include "server/sweep/tail.hpp"
#include "storage/aims.hpp"
#include "storage/members.hpp"
#include "storage/runs.hpp"

namespace firn::server {
namespace {

// Each of these returns whether the point got more runs.
bool grow_mean(storage::Database& database, const v1::Study& definition, const storage::AimedPoint& point) {
  std::vector<double> strengths;
  for (const std::int64_t seed : sweep::seeds_of(definition, point.seed_key, 0, point.realizations)) {
    const storage::Computation run = find_computation(database, point.spec, seed, point.solver_version);
    strengths.push_back(sweep::strength_or_nan(stored_strength(database, run).value()));
  }
  const std::int64_t wanted = realizations_wanted(sweep::aim_of(definition).value(), strengths);
  const double precision = inference::precision_of(strengths);
  judge_point(database, point, std::isfinite(precision) ? std::optional(precision) : std::nullopt,
              sweep::seeds_of(definition, point.seed_key, point.realizations, wanted));
  return wanted > point.realizations;
}

bool grow_tail(storage::Database& database, const v1::Study& definition, const storage::AimedPoint& point) {
  std::vector<std::int64_t> seeds;
  storage::Descents descents;
  sweep::add_runs(simulation_of(database, definition, point), point.realizations, seeds, descents);
  judge_point(database, point, std::nullopt, seeds, descents);
  return !seeds.empty();
}

std::string standing_of(const storage::AimedPoint& point, const inference::Aim& aim) {
  if (point.unfinished > 0) return "unfinished";
  if (!point.precision) return "no strength";
  return *point.precision <= aim.precision ? "reached" : "at most";
}

}  // namespace

sweep::Strengths stored_strengths(storage::Database& database, int solver_version) {
  return [&database, solver_version](const storage::NewPoint& point, std::int64_t seed) {
    const storage::Computation run =
        find_computation(database, find_spec(database, point.settings), seed, solver_version);
    return run.fault.empty() ? stored_strength(database, run) : std::nullopt;
  };
}

bool grow_due_points(storage::Database& database) {
  bool grown = false;
  std::int64_t study = 0;
  v1::Study definition;
  while (const std::optional<storage::AimedPoint> point = next_due_point(database)) {
    if (std::exchange(study, point->study) != point->study) definition = definition_of(database, study);
    grown = (sweep::tail_of(definition) ? grow_tail : grow_mean)(database, definition, *point) || grown;
  }
  return grown;
}

void add_precision(storage::Database& database, const storage::Study& study, std::int64_t most_points,
                   v1::StudyStatus& status) {
  const std::vector<storage::AimedPoint> points = aimed_points(database, study.id);
  if (points.empty()) return;
  if (study.failed > 0)
    status.add_notes(
        "a point with a failed run gets no more realizations until 'firn retry' has mended that");
  const v1::Study definition = definition_of(database, study.id);
  if (sweep::tail_of(definition)) return add_levels(database, study, definition, most_points, status);
  const inference::Aim aim = sweep::aim_of(definition).value();
  status.set_aim(aim.precision);
  std::int64_t short_of_it = 0;
  for (const storage::AimedPoint& point : points) {
    const std::string standing = standing_of(point, aim);
    short_of_it += standing == "at most" ? 1 : 0;
    if (point.precision) status.set_precision(std::max(status.precision(), *point.precision));
    if (status.points_size() >= most_points) continue;
    v1::PointPrecision& shown = *status.add_points();
    shown.set_point(point.point);
    shown.set_label(model::point_label(study.axes, load_point(database, study.id, point.point, study.axes)));
    shown.set_realizations(point.realizations);
    shown.set_done(point.realizations - point.unfinished);
    if (point.precision) shown.set_precision(*point.precision);
    shown.set_state(standing);
  }
  if (!std::ranges::all_of(points,
                           [](const storage::AimedPoint& point) { return point.precision.has_value(); }))
    status.clear_precision();
  if (most_points > 0 && std::ssize(points) > most_points)
    status.add_notes(fmt::format("the precision is listed for the first {} of {}", most_points,
                                 counted(std::ssize(points), "point")));
  if (short_of_it > 0) {
    status.add_notes(fmt::format(
        "{} did not reach {} with most = {} realizations; raise most, and only the new ones are computed",
        counted(short_of_it, "point"), precision_text(aim.precision), aim.most));
  }
}

}  // namespace firn::server
