#include "server/submission.hpp"

#include <fmt/format.h>
#include <spdlog/spdlog.h>

#include <algorithm>

#include "common/error.hpp"
#include "common/format.hpp"
#include "common/machine.hpp"
#include "formats/study/toml.hpp"
#include "formats/text.hpp"
#include "model/runs/catalogue.hpp"
#include "model/runs/editions.hpp"
#include "server/answers/questions.hpp"
#include "server/queue/devices.hpp"
#include "server/queue/growth.hpp"
#include "server/results/wire.hpp"
#include "server/sweep/expand.hpp"
#include "storage/piecewise.hpp"

namespace firn::server {
namespace {

sweep::Limits limits_of(Core& core) {
  sweep::Limits limits{core.settings.max_runs, core.settings.max_run_memory};
  if (limits.run_memory == 0) {
    limits.run_memory = memory_for_runs();
    for (const WorkerState& state : core.queue.workers())
      limits.run_memory = std::max(limits.run_memory, state.worker.memory());
  }
  return limits;
}

// A study, and what the store has of it.
struct Proposal : sweep::Expansion {
  storage::Reuse reuse;
};

Proposal propose_in(int edition, Core& core, v1::SubmitRequest& request) {
  request.mutable_study()->set_edition(edition);
  Proposal proposal{sweep::expand(request, limits_of(core), check_questions(request.study()))};
  core.store.read([&](storage::Database& db) {
    const storage::Reserve reserve = sweep::follow_aim(
        request.study(), stored_strengths(db, proposal.study.solver_version), proposal.study);
    proposal.plan.set_runs(proposal.study.runs());
    proposal.plan.set_further_runs(reserve.runs);
    proposal.plan.set_further_work(reserve.work);
    proposal.reuse = find_reuse(db, proposal.study);
  });
  return proposal;
}

int stored_edition(Core& core, const std::string& name) {
  return core.store.read([&](storage::Database& db) {
    const auto study = find_study(db, name);
    v1::Study definition;
    return study && definition.ParseFromString(study_definition(db, study->id)) ? definition.edition()
                                                                                : model::latest_edition();
  });
}

// Such as "plate_thickness = none", for each parameter in which the runs of any point differ.
std::string kept_values(const storage::NewStudy& kept, const storage::NewStudy& latest) {
  std::set<std::string> values;
  for (std::size_t i = 0; i < std::min(kept.points.size(), latest.points.size()); ++i) {
    if (kept.points[i].settings == latest.points[i].settings) continue;
    const Record before = record_from_json(kept.points[i].settings),
                 after = record_from_json(latest.points[i].settings);
    for (const model::Parameter& parameter : model::parameters()) {
      const model::Column& column = parameter.column;
      if (parameter.added.edition > 0 && before[column.name] != after[column.name])
        values.insert(column.name + " = " +
                      value_text(column, record_from_json(kept.points[i].parameters)[column.name]));
    }
  }
  return values.empty() ? "its defaults" : fmt::format("{}", fmt::join(values, " and "));
}

// A study that an earlier release stored keeps that release's defaults, as long as they save finished runs.
Proposal propose(Core& core, v1::SubmitRequest request) {
  Proposal latest = propose_in(model::latest_edition(), core, request);
  const int edition = stored_edition(core, request.study().name());
  if (edition >= model::latest_edition() || latest.reuse.runs == latest.plan.runs()) return latest;
  Proposal kept = propose_in(edition, core, request);
  if (kept.reuse.runs <= latest.reuse.runs) return latest;
  kept.plan.add_warnings(
      fmt::format("an earlier Firn stored this study, so it keeps {} and its finished runs; under another "
                  "name it takes today's defaults",
                  kept_values(kept.study, latest.study)));
  return kept;
}

std::string numbers_text(const std::set<std::int64_t>& runs) {
  constexpr std::ptrdiff_t most_named = 20;
  const auto end = std::next(runs.begin(), std::min(most_named, std::ssize(runs)));
  return fmt::format("{} {}{}", runs.size() == 1 ? "run" : "runs", fmt::join(runs.begin(), end, ", "),
                     end == runs.end() ? "" : fmt::format(" and {} more", std::ssize(runs) - most_named));
}

v1::Plan plan_of(Core& core, const Proposal& proposal) {
  v1::Plan plan = proposal.plan;
  plan.set_reused(proposal.reuse.runs);
  plan.set_store_warning(core.store_warning);
  plan.set_work(proposal.reuse.work_left);
  for (const auto& [fault, runs] : proposal.reuse.wrong) {
    plan.add_warnings(
        fmt::format("{} must be computed again, because in an earlier Firn {}", numbers_text(runs), fault));
  }
  for (const WorkerState& state : core.queue.workers()) {
    if (!state.worker.study().empty()) continue;
    plan.set_cores(plan.cores() + state.worker.cores());
    const double speed = state.worker.cores() * state.worker.updates_per_second();
    plan.set_updates_per_second(plan.updates_per_second() + speed);
    if (state.worker.has_device()) {
      plan.set_devices(plan.devices() + 1);
      plan.set_device_updates_per_second(plan.device_updates_per_second() + device_speed(state.worker));
    } else {
      plan.set_other_updates_per_second(plan.other_updates_per_second() + speed);
    }
  }
  return plan;
}

}  // namespace

v1::Plan check_study(Core& core, const v1::SubmitRequest& request) {
  return plan_of(core, propose(core, request));
}

v1::Plan submit_study(Core& core, const Caller& caller, const v1::SubmitRequest& request) {
  Proposal proposal = propose(core, request);
  proposal.study.header.owner = caller.name;
  v1::Plan plan = plan_of(core, proposal);
  std::int64_t left_behind = 0;
  const auto check = [&](storage::Database& db) {
    const auto earlier = find_study(db, plan.name());
    if (earlier && earlier->owner != caller.name) {
      throw Denied("the study '" + plan.name() + "' belongs to " + earlier->owner +
                   "; give yours another name, and it will still reuse any runs that they share");
    }
    left_behind = (earlier ? earlier->done : 0) - plan.reused();
  };
  storage::Piecewise(core.store).save(proposal.study, check, [&](storage::Database& db) {
    for (const auto& [fault, runs] : proposal.reuse.wrong) {
      for (const std::int64_t run : runs) discard_result(db, run);
      left_behind -= std::ssize(runs);
    }
    grow_due_points(db);
  });
  if (left_behind > 0) {
    plan.add_warnings(
        "this replaces an earlier '" + plan.name() + "', of which " + counted(left_behind, "finished run") +
        " no longer belong to it; they stay in the store, and return with the earlier settings");
  }
  core.queue.announce_work();
  spdlog::info("study {}: submitted by {} with {}", plan.name(), caller.name, counted(plan.runs(), "run"));
  return plan;
}

sweep::Expansion expand_where(Core& core, v1::SubmitRequest request,
                              const google::protobuf::RepeatedPtrField<std::string>& where,
                              std::int64_t realizations) {
  for (const std::string& condition : where) request.mutable_study()->add_only()->set_expression(condition);
  request.mutable_study()->set_realizations(realizations);
  request.mutable_study()->clear_aim();
  return propose(core, std::move(request));
}

v1::ParsedStudy parse_study_file(Core& core, const v1::StudyFile& file) {
  formats::StudyErrors errors;
  v1::ParsedStudy parsed;
  v1::Study& study = *parsed.mutable_study() =
      formats::parse_study(formats::decode_text(file.content(), file.path()), file.path(), errors);
  for (const v1::Setting* setting : formats::file_settings(study)) {
    for (const v1::Value& value : setting->values()) {
      if (!value.text().empty()) parsed.add_paths(value.text());
    }
  }
  if (!errors.empty() && parsed.paths().empty() && study.calibrations().empty() &&
      std::ranges::none_of(study.predictions(), [](const auto& own) { return own.request().has_part(); })) {
    v1::SubmitRequest request;
    *request.mutable_study() = study;
    try {
      check_study(core, request);
    } catch (const std::invalid_argument& error) {
      errors.add_those_of_server(error.what());
    }
  }
  errors.throw_any();
  return parsed;
}

v1::Resolved resolve_run(Core& core, const v1::ResolveRequest& request) {
  if (request.realization() < 1) throw std::invalid_argument("realizations are numbered from 1");
  const sweep::Expansion expansion =
      expand_where(core, request.study(), request.where(), request.realization());
  const std::vector<storage::NewPoint>& points = expansion.study.points;
  if (points.size() > 1) {
    throw std::invalid_argument(fmt::format(
        "{} match; choose one with --where, such as the first: {}", counted(std::ssize(points), "point"),
        model::point_label(expansion.study.header.axes, record_from_json(points[0].parameters))));
  }
  v1::Resolved resolved;
  *resolved.mutable_spec() = to_wire(storage::RunSpec{
      record_from_json(points[0].settings), points[0].seeds.back(), expansion.study.solver_version});
  resolved.mutable_digests()->insert(expansion.digests.begin(), expansion.digests.end());
  return resolved;
}

}  // namespace firn::server
