#include <fmt/core.h>
#include <google/protobuf/util/delimited_message_util.h>
#include <spdlog/spdlog.h>

#include <fstream>
#include <set>

#include "common/bytes.hpp"
#include "common/error.hpp"
#include "common/format.hpp"
#include "common/rpc/wire.hpp"
#include "model/runs/editions.hpp"
#include "model/runs/lineage.hpp"
#include "model/runs/results.hpp"
#include "model/runs/sample.hpp"
#include "model/runs/scalars_only.hpp"
#include "server/answers/questions.hpp"
#include "server/archive/archive.hpp"
#include "server/archive/merge.hpp"
#include "server/results/wire.hpp"
#include "server/sweep/aim.hpp"
#include "server/sweep/expand.hpp"
#include "server/sweep/names.hpp"
#include "server/sweep/tail.hpp"

namespace firn::archive {
namespace {

constexpr std::size_t most_bytes = std::size_t{1} << 30;  // of the study, and of each run

[[noreturn]] void refuse(std::int64_t run, const std::string& flaw) {
  throw std::invalid_argument(
      fmt::format("run {} of the archive {}, so nothing was imported; export the study again", run, flaw));
}
[[noreturn]] void refuse(const v1::FinishedRun& run, const std::string& flaw) { refuse(run.run(), flaw); }

bool is_descendant(const v1::FinishedRun& run) {
  return run.spec().settings().contains(std::string(model::lineage));
}

bool fits_column(const model::Column& column, const Value& value) {
  if (column.kind == model::Column::Kind::flag && std::holds_alternative<bool>(value)) return true;
  if (column.kind != model::Column::Kind::text) return std::holds_alternative<double>(value);
  const auto* text = std::get_if<std::string>(&value);
  return text != nullptr && (column.choices.empty() || std::ranges::count(column.choices, *text) > 0);
}

void check_result(const v1::FinishedRun& run) {
  const storage::RunResult result = server::from_wire(run.result());
  for (const model::Result& declared : model::results()) {
    const Value& value = result.summary[declared.column.name];
    const bool needed = (declared.traits & model::Result::required) != 0;
    if ((needed || !is_missing(value)) && !fits_column(declared.column, value))
      refuse(run, "has no proper " + declared.column.name);
  }
  const Record settings = rpc::from_wire(run.spec().settings());
  const bool only_scalars = model::has_only_scalars(result.summary);
  if (result.curve.empty() != only_scalars) refuse(run, "has no proper curve");
  if (const std::string flaw = server::flaw_in(result, settings.has("duration")); !flaw.empty())
    refuse(run, "is unusable: " + flaw);
  if (only_scalars && result.peak_damage.empty() && result.final_damage.empty()) return;
  const std::size_t nodes = model::lattice_of(settings).nodes();
  for (const std::string* frame : {&result.peak_damage, &result.final_damage}) {
    std::vector<float> map;
    try {
      map = decompress_floats(*frame, nodes);
    } catch (const std::invalid_argument&) {
      refuse(run, "has a damage map that does not fit its lattice");
    }
    if (model::has_envelope(settings)) map = model::whole_damage(std::move(map));
    if (!std::ranges::all_of(map, [](float damage) { return damage >= 0 && damage <= 1; }))
      refuse(run, "has damage outside 0 to 1");
  }
}

// Runs wait in a file until all have come and been checked, so that the store's one writer never waits for a
// network.
class Import {
 public:
  Import(server::Core& core, const server::Caller& caller)
      : core_(core),
        caller_(caller),
        scratch_(core.store.scratch()),
        spool_(scratch_.path() / "runs", std::ios::binary) {}

  void add(const v1::StudyPage& page) {
    if (page.has_study() && !wanted_.empty())
      throw std::invalid_argument("the study must come before its runs");
    bytes_ += page.ByteSizeLong();
    if (bytes_ > most_bytes)
      throw std::invalid_argument("a study with its maps, or one run, may have at most 1 GiB");
    request_.MergeFrom(page.study());
    run_.MergeFrom(page.run());
    if (!page.ends_run()) return;
    expand();
    check_identity();
    check_result(run_);
    if (request_.study().has_aim()) {
      const Record summary = server::from_wire(run_.result()).summary;
      strengths_[{digest(settings_of(run_)), run_.spec().seed()}] =
          sweep::strength_of(summary["outcome"], summary["peak_stress"]);
    }
    if (!google::protobuf::util::SerializeDelimitedToOstream(run_, &spool_)) throw Exhausted(disk_full);
    run_.Clear();
    bytes_ = 0;
  }

  v1::Imported finish(const v1::ImportOrder& order) {
    expand();
    if (!spool_.flush()) throw Exhausted(disk_full);
    if (!order.name().empty()) {
      sweep::check_name("a study", order.name());
      request_.mutable_study()->set_name(study_.header.name = order.name());
      study_.header.definition = request_.study().SerializeAsString();
    }
    follow_aim();
    if (!orphans_.empty()) refuse(orphans_.begin()->second, "descends from runs that it lacks");
    const std::int64_t runs = study_.runs();
    const int version = study_.solver_version;
    v1::Imported imported =
        merge(core_.store, {std::move(study_), runs, scratch_.path() / "runs", count_}, order.keep_stored());
    core_.queue.announce_work();  // other studies may have grown
    if (version != model::numerical_version)
      imported.add_notes(
          "these runs are of an older solver version: they can be read, but 'firn run' will not reuse them");
    if (!core_.store_warning.empty()) imported.add_notes(core_.store_warning);
    return imported;
  }

 private:
  static constexpr const char* disk_full = "the store's disk cannot hold the archive; free some space";

  void expand() {
    if (!wanted_.empty()) return;
    if (request_.study().edition() > model::latest_edition())
      throw std::invalid_argument(
          "the archive's study has parameters that this Firn does not know; upgrade Firn");
    // Nothing will be computed here, so this machine's memory is no limit.
    sweep::Expansion expansion = sweep::expand(request_, {core_.settings.max_runs, std::int64_t{1} << 50},
                                               server::check_questions(request_.study()));
    study_ = std::move(expansion.study);
    study_.header.owner = caller_.name;
    for (const storage::NewPoint& point : study_.points) {
      const std::vector<std::int64_t> seeds = possible_seeds(point);
      wanted_[digest(point.settings)].insert(seeds.begin(), seeds.end());
    }
  }

  std::vector<std::int64_t> possible_seeds(const storage::NewPoint& point) const {
    const std::optional<inference::Aim> aim = sweep::aim_of(request_.study());
    return aim && point.seed_key ? sweep::seeds_of(request_.study(), *point.seed_key, 0, aim->most)
                                 : point.seeds;
  }

  // An archive of some of the runs may have later realizations without the earlier ones that called for them.
  void follow_aim() {
    const sweep::Strengths strengths = [&](const storage::NewPoint& point, std::int64_t seed) {
      const auto found = strengths_.find({digest(point.settings), seed});
      return found == strengths_.end() ? std::nullopt : std::optional(found->second);
    };
    sweep::follow_aim(request_.study(), strengths, study_);
    for (storage::NewPoint& point : study_.points) {
      std::vector<std::int64_t> seeds = possible_seeds(point);
      while (seeds.size() > point.seeds.size() && !strengths(point, seeds.back())) seeds.pop_back();
      if (seeds.size() > point.seeds.size()) point.seeds = std::move(seeds);
      for (const auto& [seed, descent] : point.descents) orphans_.erase({digest(point.settings), seed});
    }
  }

  void check_identity() {
    const int version = run_.spec().solver_version();
    if (version > model::numerical_version) {
      throw std::invalid_argument(
          fmt::format("the archive's runs are of solver version {}, and this Firn has {}; upgrade Firn",
                      version, model::numerical_version));
    }
    if (count_++ == 0) study_.solver_version = version;
    if (version != study_.solver_version || version < 1) refuse(run_, "has the wrong solver version");
    const auto seeds = wanted_.find(digest(settings_of(run_)));
    const auto seed = static_cast<std::int64_t>(run_.spec().seed());
    const bool may_descend = is_descendant(run_) && sweep::tail_of(request_.study());
    if (seeds == wanted_.end() ||
        !(may_descend ? orphans_.emplace(std::pair(seeds->first, seed), run_.run()).second
                      : seeds->second.erase(seed) > 0))
      refuse(run_, "is not one that its study asks for, or comes twice");
  }

  server::Core& core_;
  const server::Caller& caller_;
  TemporaryDirectory scratch_;
  std::ofstream spool_;
  v1::SubmitRequest request_;
  v1::FinishedRun run_;  // the one that is arriving
  std::size_t bytes_ = 0;
  storage::NewStudy study_;
  std::map<std::string, std::set<std::int64_t>>
      wanted_;  // the seeds yet to come, by the digest of their settings
  std::map<std::pair<std::string, std::int64_t>, inference::Strength>
      strengths_;  // by that digest and the seed, for an aim
  // The numbers of a tail's runs, likewise, until the strengths before them have called for them.
  std::map<std::pair<std::string, std::int64_t>, std::int64_t> orphans_;
  std::int64_t count_ = 0;  // of the runs that came
};

}  // namespace

v1::Imported import_study(server::Core& core, const server::Caller& caller,
                          const std::function<bool(v1::ImportPage&)>& read) {
  Import incoming(core, caller);
  for (v1::ImportPage page; read(page);) {
    if (!page.has_order()) {
      incoming.add(page.page());
      continue;
    }
    v1::Imported imported = incoming.finish(page.order());
    spdlog::info("study {}: imported by {} with {}", imported.name(), caller.name,
                 counted(imported.added(), "new run"));
    return imported;
  }
  throw Unavailable("the archive broke off, so nothing was imported");
}

}  // namespace firn::archive
