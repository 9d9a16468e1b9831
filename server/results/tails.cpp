#include "server/results/tails.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/format.hpp"
#include "model/runs/catalogue.hpp"
#include "server/inference/tail.hpp"
#include "server/sweep/aim.hpp"
#include "server/sweep/tail.hpp"
#include "storage/runs.hpp"

namespace firn::server {
namespace {

using inference::SubsetSimulation;

void add_levels_of(const SubsetSimulation& simulation, const v1::TailLevel& point, v1::StudyStatus& status) {
  const inference::TailAim& aim = simulation.aim();
  const inference::Tail tail(simulation);
  for (int number = 1; number <= aim.levels(); ++number) {
    v1::TailLevel& level = *status.add_levels() = point;
    level.set_level(number);
    level.set_probability(inference::probability_after(number));
    level.set_runs(aim.runs_of(number) - (number > 1 ? aim.runs_of(number - 1) : 0));
    level.set_done(std::ranges::count_if(simulation.runs(), [&](const SubsetSimulation::Run& run) {
      return run.level == number && run.strength;
    }));
    if (number > tail.levels()) continue;
    level.set_strength(tail.quantile(level.probability(), 0.95).value);
    if (number > 1)
      level.set_acceptance(static_cast<double>(simulation.levels()[number - 1].accepted) /
                           static_cast<double>(level.runs()));
  }
}

}  // namespace

std::optional<inference::Strength> stored_strength(storage::Database& database,
                                                   const storage::Computation& run) {
  static const storage::ResultReader reader({"outcome", "peak_stress"});
  if (run.state != "done") return std::nullopt;
  const std::vector<Value> results = reader.read(database, run.id);
  return sweep::strength_of(results[0], results[1]);
}

SubsetSimulation simulation_of(storage::Database& database, const v1::Study& definition,
                               const storage::AimedPoint& point) {
  const inference::TailAim aim = sweep::tail_of(definition).value();
  return {aim, sweep::seeds_of(definition, point.seed_key, 0, aim.per_level),
          [&](const SubsetSimulation::Run& run) {
            return stored_strength(database,
                                   find_computation(database, point.spec, run.seed, point.solver_version));
          }};
}

void add_levels(storage::Database& database, const storage::Study& study, const v1::Study& definition,
                std::int64_t most_points, v1::StudyStatus& status) {
  // Each is read again, which takes some microseconds.
  constexpr std::int64_t most_runs = 100'000;
  const inference::TailAim aim = sweep::tail_of(definition).value();
  const std::vector<storage::AimedPoint> points = aimed_points(database, study.id);
  const std::int64_t shown = std::min({most_points, most_runs / aim.runs(), std::ssize(points)});
  for (const storage::AimedPoint& point : std::span(points).first(shown)) {
    v1::TailLevel place;
    place.set_point(point.point);
    place.set_label(model::point_label(study.axes, load_point(database, study.id, point.point, study.axes)));
    add_levels_of(simulation_of(database, definition, point), place, status);
  }
  status.set_tail(aim.probability);
  status.set_level(
      aim.level_of(std::ranges::min(points, {}, &storage::AimedPoint::realizations).realizations));
  if (most_points > 0 && shown < std::ssize(points))
    status.add_notes(fmt::format("the levels are listed for the first {} of {}", shown,
                                 counted(std::ssize(points), "point")));
  const std::int64_t stranded = std::ranges::count_if(points, [&](const storage::AimedPoint& point) {
    return point.unfinished == 0 && point.realizations < aim.runs();
  });
  if (stranded > 0) {
    status.add_notes(
        fmt::format("the tail of {} ends early, since under a tenth of the samples broke; test them further",
                    counted(stranded, "point")));
  }
}

}  // namespace firn::server
