#include "server/archive/merge.hpp"

#include <google/protobuf/io/zero_copy_stream_impl.h>
#include <google/protobuf/util/delimited_message_util.h>
#include <spdlog/spdlog.h>

#include <fstream>

#include "common/activity.hpp"
#include "common/error.hpp"
#include "common/rpc/wire.hpp"
#include "model/runs/lineage.hpp"
#include "model/runs/results.hpp"
#include "model/runs/scalars_only.hpp"
#include "server/queue/growth.hpp"
#include "server/results/review.hpp"
#include "server/results/wire.hpp"
#include "storage/aims.hpp"
#include "storage/imports.hpp"
#include "storage/piecewise.hpp"
#include "storage/review.hpp"

namespace firn::archive {
namespace {

using storage::Database;

// Each of these takes the writer some milliseconds.
constexpr std::size_t results_a_change = 16, bytes_a_change = 1 << 20;

// Releases differ in which results a run has, so only those that both have are compared.
bool same_result(const Record& stored, const Record& imported) {
  // A later revision may pull a sample on for longer, to the same peak.
  if (stored["solver_revision"] != imported["solver_revision"] &&
      stored["peak_stress"] == imported["peak_stress"] && stored["outcome"] == imported["outcome"] &&
      stored["bonds"] == imported["bonds"])
    return true;
  return std::ranges::all_of(model::results(), [&](const model::Result& result) {
    const Value &ours = stored[result.column.name], &theirs = imported[result.column.name];
    return ours == theirs || is_missing(ours) || is_missing(theirs) ||
           (result.traits & model::Result::incidental) != 0;
  });
}

struct Incoming {
  std::int64_t number = 0;  // in the archive
  std::string settings;
  std::int64_t seed = 0;
  storage::RunResult result;
  storage::Origin origin;
  std::string fault;  // of an earlier release
};

// Whether it brings the curve and maps that a stored result lacks.
bool completes(const Incoming& run, const Record& stored) {
  return model::has_only_scalars(stored) && !model::has_only_scalars(run.result.summary) &&
         same_result(stored, run.result.summary);
}

class Merge {
 public:
  Merge(storage::Store& store, const Arrival& arrival) : store_(store), arrival_(arrival) {}

  // Whether the store has this very study. Throws if its name is another's.
  bool has_study(Database& database) const {
    const storage::StudyHeader& header = arrival_.study.header;
    const auto earlier = find_study(database, header.name);
    if (!earlier) return false;
    if (earlier->owner != header.owner)
      throw Denied("the study '" + header.name + "' belongs to " + earlier->owner +
                   "; import under another name with --as NAME");
    // A study with an aim may have grown since the archive was written.
    const bool same_size = earlier->runs() == arrival_.runs || !aimed_points(database, earlier->id).empty();
    if (!same_size || !storage::has_runs_of(database, earlier->id, arrival_.study))
      throw std::invalid_argument("a different study is named '" + header.name +
                                  "' here; import under another name with --as NAME");
    return true;
  }

  void refuse_conflicts() const {
    in_pieces("comparing runs", [&](const std::vector<Incoming>& piece) {
      store_.read([&](Database& database) {
        for (const Incoming& run : piece) refuse_conflict(database, run);
      });
    });
  }

  void add_results(v1::Imported& imported) const {
    in_pieces("storing results", [&](std::vector<Incoming>& piece) {
      // Judging an earlier release's result can take long.
      store_.read([&](Database& database) {
        for (Incoming& run : piece)
          run.fault = server::fault_in(database, required_id(database, run), run.result);
      });
      store_.write([&](Database& database) {
        for (const Incoming& run : piece) add_result(database, run, imported);
        server::grow_due_points(database);
      });
    });
  }

  void add_study_and_results(v1::Imported& imported) const {
    const storage::Piecewise pieces(store_);
    const std::int64_t id = pieces.save_hidden(arrival_.study, storage::MemberWriter::Unfinished::cancelled);
    try {
      add_results(imported);
      const bool came_meanwhile = store_.write([&](Database& database) {
        if (has_study(database)) return true;
        save_header(database, arrival_.study.header, id);
        server::grow_due_points(database);
        return false;
      });
      if (came_meanwhile) pieces.drop_hidden(id);
    } catch (...) {
      pieces.drop_hidden(id);
      throw;
    }
  }

 private:
  void in_pieces(std::string_view what, const std::function<void(std::vector<Incoming>&)>& visit) const {
    std::ifstream file(arrival_.spool, std::ios::binary);
    google::protobuf::io::IstreamInputStream stream(&file);
    for (std::int64_t done = 0; done < arrival_.finished;) {
      report_headway(what, done, arrival_.finished);
      std::vector<Incoming> piece;
      for (std::size_t bytes = 0;
           done < arrival_.finished && piece.size() < results_a_change && bytes < bytes_a_change; ++done) {
        v1::FinishedRun run;
        if (!google::protobuf::util::ParseDelimitedFromZeroCopyStream(&run, &stream, nullptr))
          throw std::runtime_error("cannot read the archive's temporary copy");
        bytes += run.ByteSizeLong();
        piece.push_back({.number = run.run(),
                         .settings = settings_of(run),
                         .seed = static_cast<std::int64_t>(run.spec().seed()),
                         .result = server::from_wire(run.result()),
                         .origin = {run.worker() + " (imported)", run.started_at(), run.finished_at()}});
      }
      visit(piece);
    }
  }

  std::int64_t id_of(Database& database, const Incoming& run) const {
    return storage::find_run(database, run.settings, run.seed, arrival_.study.solver_version);
  }

  std::int64_t required_id(Database& database, const Incoming& run) const {
    if (const std::int64_t id = id_of(database, run); id != 0) return id;
    throw NotFound("the study was deleted while it was being imported; import it again");
  }

  void refuse_conflict(Database& database, const Incoming& run) const {
    const std::int64_t id = id_of(database, run);
    if (run_state(database, id) != "done" || has_fault(database, id) ||
        same_result(load_summary(database, id), run.result.summary) ||
        !server::fault_in(database, id, run.result).empty())
      return;
    throw std::invalid_argument(fmt::format(
        "the archive's run {} differs from this store's result for the same settings and seed (run {}), so "
        "nothing was imported; use another store, or --keep-stored to import only what this one lacks",
        run.number, id));
  }

  void add_result(Database& database, const Incoming& run, v1::Imported& imported) const {
    const std::int64_t id = required_id(database, run);
    if ((has_fault(database, id) && run.fault.empty()) || completes(run, load_summary(database, id)))
      discard_result(database, id);
    if (run_state(database, id) != "done") {
      storage::adopt_result(database, id, run.result, run.origin);
      server::mark_if_wrong(database, id, run.fault);
      imported.set_added(imported.added() + 1);
    } else if (same_result(load_summary(database, id), run.result.summary)) {
      imported.set_present(imported.present() + 1);
    } else {
      imported.set_kept(imported.kept() + 1);
    }
  }

  storage::Store& store_;
  const Arrival& arrival_;
};

}  // namespace

std::string settings_of(const v1::FinishedRun& run) {
  Record settings = rpc::from_wire(run.spec().settings());
  settings.set(model::lineage, {});
  return to_json(settings);
}

v1::Imported merge(storage::Store& store, const Arrival& arrival, bool keep_stored) {
  const Merge merge(store, arrival);
  const bool has_study = store.read([&](Database& database) { return merge.has_study(database); });
  if (!keep_stored) merge.refuse_conflicts();
  v1::Imported imported;
  has_study ? merge.add_results(imported) : merge.add_study_and_results(imported);
  imported.set_name(arrival.study.header.name);
  const storage::Study study =
      store.read([&](Database& database) { return require_study(database, imported.name()); });
  imported.set_unfinished(study.runs() - study.done);
  return imported;
}

}  // namespace firn::archive
