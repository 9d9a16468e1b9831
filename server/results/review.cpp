#include "server/results/review.hpp"

#include <spdlog/spdlog.h>

#include "common/bytes.hpp"
#include "common/format.hpp"
#include "model/runs/faults.hpp"
#include "server/results/stored.hpp"
#include "storage/review.hpp"

namespace firn::server {
namespace {

// A run that cannot be judged must keep no store from opening, and no result from being stored.
template <class Judge>
void try_to_judge(std::int64_t run, Judge judge) {
  try {
    judge();
  } catch (const std::logic_error& error) {
    spdlog::warn("run {} could not be checked for the flaws of earlier releases: {}", run, error.what());
  }
}

}  // namespace

void mark_if_wrong(storage::Database& database, std::int64_t run, const std::string& fault) {
  if (!fault.empty()) mark_fault(database, run, fault, model::warning_for_fault(fault));
}

void review_store(storage::Store& store) {
  if (store.read(storage::reviewed_revision) >= model::solver_revision) return;
  store.write([](storage::Database& database) {
    std::int64_t wrong = 0;
    for_each_finished_spec(database, [&](const Record& settings, const std::vector<std::int64_t>& runs) {
      try_to_judge(runs.front(), [&] {
        const model::FaultFinder finder(model::with_earlier_values(settings), maps_in(database));
        const std::size_t nodes = model::lattice_of(settings).nodes();
        for (const std::int64_t run : runs) {
          const std::string fault = finder.fault_of(
              {load_summary(database, run), seed_of(database, run),
               [&] { return load_result(database, run, false).curve; },
               [&] { return decompress_floats(load_result(database, run, true).final_damage, nodes); }});
          mark_if_wrong(database, run, fault);
          wrong += fault.empty() ? 0 : 1;
        }
      });
    });
    set_reviewed_revision(database, model::solver_revision);
    if (wrong > 0)
      spdlog::warn("{} of an earlier Firn cannot be trusted, and now say so", counted(wrong, "result"));
  });
}

std::string fault_in(storage::Database& database, std::int64_t run, const storage::RunResult& result) {
  if (model::is_of_this_revision(result.summary)) return "";
  const Record settings = spec_of(database, run).settings;
  std::string fault;
  try_to_judge(run, [&] {
    fault =
        model::FaultFinder(settings, maps_in(database))
            .fault_of({result.summary, seed_of(database, run), [&] { return result.curve; },
                       [&] {
                         return decompress_floats(result.final_damage, model::lattice_of(settings).nodes());
                       }});
  });
  return fault;
}

void review_result(storage::Database& database, std::int64_t run, const storage::RunResult& result) {
  mark_if_wrong(database, run, fault_in(database, run, result));
}

}  // namespace firn::server
