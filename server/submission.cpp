#include "server/submission.hpp"

#include <spdlog/spdlog.h>

#include "common/error.hpp"
#include "common/format.hpp"
#include "common/machine.hpp"
#include "server/results/wire.hpp"
#include "server/statistics/fit.hpp"
#include "server/sweep/expand.hpp"

namespace firn::server {
namespace {

sweep::Expansion expand(Core& core, const v1::SubmitRequest& request) {
  sweep::Limits limits{core.settings.max_runs, core.settings.max_run_memory};
  if (limits.run_memory == 0) {
    limits.run_memory = memory_for_runs();
    for (const WorkerState& state : core.queue.workers())
      limits.run_memory = std::max(limits.run_memory, state.worker.memory());
  }
  check_fits(request.study());
  return sweep::expand(request, limits);
}

v1::Plan plan_of(Core& core, const sweep::Expansion& expansion) {
  v1::Plan plan = expansion.plan;
  const storage::Reuse reuse =
      core.store.read([&](storage::Database& db) { return find_reuse(db, expansion.study); });
  plan.set_reused(reuse.runs);
  plan.set_work(reuse.work_left);
  for (const WorkerState& state : core.queue.workers()) {
    if (!state.worker.study().empty()) continue;
    plan.set_cores(plan.cores() + state.worker.cores());
    plan.set_updates_per_second(plan.updates_per_second() +
                                state.worker.cores() * state.worker.updates_per_second());
  }
  return plan;
}

}  // namespace

v1::Plan check_study(Core& core, const v1::SubmitRequest& request) {
  return plan_of(core, expand(core, request));
}

v1::Plan submit_study(Core& core, const Caller& caller, const v1::SubmitRequest& request) {
  sweep::Expansion expansion = expand(core, request);
  expansion.study.header.owner = caller.name;
  v1::Plan plan = plan_of(core, expansion);
  core.store.write([&](storage::Database& db) {
    const auto earlier = find_study(db, plan.name());
    if (earlier && earlier->owner != caller.name) {
      throw Denied("the study '" + plan.name() + "' belongs to " + earlier->owner +
                   "; give yours another name, and it will still reuse any runs that they share");
    }
    save_study(db, expansion.study);
    if (earlier && earlier->done > plan.reused()) {
      plan.add_warnings(
          "this replaces an earlier '" + plan.name() + "', of which " +
          counted(earlier->done - plan.reused(), "finished run") +
          " no longer belong to it; they stay in the store, and return with the earlier settings");
    }
  });
  core.queue.announce_work();
  spdlog::info("study {}: submitted by {} with {}", plan.name(), caller.name, counted(plan.runs(), "run"));
  return plan;
}

v1::Resolved resolve_run(Core& core, const v1::ResolveRequest& request) {
  v1::SubmitRequest narrowed = request.study();
  for (const std::string& condition : request.where())
    narrowed.mutable_study()->add_only()->set_expression(condition);
  if (request.realization() < 1) throw std::invalid_argument("realizations are numbered from 1");
  narrowed.mutable_study()->set_realizations(request.realization());
  const sweep::Expansion expansion = expand(core, narrowed);
  const std::vector<storage::NewPoint>& points = expansion.study.points;
  if (points.size() > 1) {
    throw std::invalid_argument(fmt::format(
        "{} match; choose one with --where, such as the first: {}", counted(std::ssize(points), "point"),
        sweep::point_label(expansion.study.header.axes, record_from_json(points[0].parameters))));
  }
  v1::Resolved resolved;
  *resolved.mutable_spec() = to_wire(storage::RunSpec{
      record_from_json(points[0].settings), points[0].seeds.back(), expansion.study.solver_version});
  resolved.mutable_digests()->insert(expansion.digests.begin(), expansion.digests.end());
  return resolved;
}

}  // namespace firn::server
