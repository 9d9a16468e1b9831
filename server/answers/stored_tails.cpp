#include "server/answers/stored_tails.hpp"

#include <algorithm>
#include <set>

#include "common/activity.hpp"
#include "common/lists.hpp"
#include "server/results/stored.hpp"
#include "server/results/tails.hpp"

namespace firn::server {
namespace {

// Those of its first level that broke.
std::vector<std::int64_t> fair_runs(storage::Database& database, const storage::AimedPoint& point,
                                    const inference::SubsetSimulation& simulation) {
  std::vector<std::int64_t> runs;
  for (const inference::SubsetSimulation::Run& run : simulation.runs()) {
    if (run.level == 1 && run.strength && !run.strength->censored)
      runs.push_back(find_computation(database, point.spec, run.seed, point.solver_version).id);
  }
  return runs;
}

}  // namespace

StoredTails::StoredTails(storage::Store& store, const v1::DataSource& source, const std::string& y,
                         Observations& rows) {
  if (y != "peak_stress" && y != "peak_load") return;
  const std::set<std::int64_t> chosen(rows.runs.begin(), rows.runs.end()),
      points(rows.points.begin(), rows.points.end());
  const auto is_chosen = [&](std::int64_t run) { return chosen.contains(run); };
  const auto add = [&](storage::Database& database, const v1::Study& definition,
                       const storage::AimedPoint& point) {
    const inference::SubsetSimulation simulation = simulation_of(database, definition, point);
    const std::vector<std::int64_t> runs = fair_runs(database, point, simulation);
    if (std::ranges::none_of(runs, is_chosen)) return;
    if (!std::ranges::all_of(runs, is_chosen))
      return add_once(rows.notes,
                      "--where leaves out some of a tail's first level, so its deeper levels are not used");
    const Record first = load_summary(database, runs[0]);
    auto tail =
        std::make_shared<const inference::Tail>(simulation, first.number(y) / first.number("peak_stress"));
    if (tail->levels() == 0) return;
    std::shared_ptr<const inference::Tail>& known = tails_[runs[0]];
    if (!known || known->levels() < tail->levels()) known = std::move(tail);
  };
  store.read([&](storage::Database& database) {
    for (const std::string& name : source.studies()) {
      const std::int64_t study = require_study(database, name).id;
      const v1::Study definition = definition_of(database, study);
      if (!definition.aim().has_tail()) continue;
      for (const storage::AimedPoint& point : aimed_points(database, study)) {
        report_headway("reading the levels", 0, 0);
        if (points.contains(point.point)) add(database, definition, point);
      }
    }
  });
}

std::shared_ptr<const inference::Tail> StoredTails::begun_by(std::int64_t run) const {
  const auto found = tails_.find(run);
  return found == tails_.end() ? nullptr : found->second;
}

}  // namespace firn::server
