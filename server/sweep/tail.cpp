#include "server/sweep/tail.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/lists.hpp"
#include "common/rpc/wire.hpp"
#include "model/parameters/draft.hpp"
#include "model/runs/lineage.hpp"
#include "server/sweep/axes.hpp"

namespace firn::sweep {

std::optional<inference::TailAim> tail_of(const v1::Study& study) {
  constexpr double rarest = 1e-9, commonest = 0.01;
  // More would keep the store's writer for too long.
  constexpr std::int64_t fewest = 20, most = 5000;
  const v1::Aim& given = study.aim();
  if (!given.has_tail() && !given.has_per_level()) return std::nullopt;
  return at_origin(given.origin(), [&] {
    if (!given.has_tail() || given.has_until() || given.has_least() || study.has_realizations()) {
      throw std::invalid_argument(
          "realizations has either until, least and most for a mean, or tail and per_level for a rare "
          "strength; keep one kind, as in { tail = 1e-6 }");
    }
    const std::string text = to_text(rpc::from_wire(given.tail()));
    const std::vector<double> shares = shares_in(text).value_or(std::vector<double>());
    if (shares.size() != 1 || shares[0] < rarest || shares[0] > commonest) {
      throw std::invalid_argument(fmt::format(
          "tail is '{}'; give the probability of failure to reach, from 1e-9 to 0.01, such as 1e-6", text));
    }
    inference::TailAim aim{shares[0]};
    if (given.has_per_level()) aim.per_level = given.per_level();
    if (aim.per_level < fewest || aim.per_level > most ||
        aim.per_level % inference::TailAim::chain_length != 0) {
      throw std::invalid_argument(fmt::format("per_level is {}; give a multiple of {} from {} to {}",
                                              aim.per_level, inference::TailAim::chain_length, fewest, most));
    }
    return aim;
  });
}

void check_suits_tail(model::Settings point) {
  const char* other = point.number("bond_deletion") > 0 ? "bond_deletion"
                      : has_grains(point)               ? "microstructure"
                                                        : nullptr;
  if (other != nullptr) {
    throw std::invalid_argument(fmt::format(
        "a tail is found by changing a Gaussian field a little at a time, and the disorder of {0} comes from "
        "none; leave {0} out, or give realizations a number",
        other));
  }
  if (point.is("loading", "elastic") || point.has("duration")) {
    throw std::invalid_argument(
        "a tail is one of strengths, which neither elastic loading nor an impact gives; give realizations a "
        "number, or use another loading");
  }
}

void add_runs(const inference::SubsetSimulation& simulation, std::size_t had,
              std::vector<std::int64_t>& seeds, storage::Descents& descents) {
  using Run = inference::SubsetSimulation::Run;
  const std::vector<Run>& runs = simulation.runs();
  for (std::size_t i = had; i < runs.size(); ++i) {
    seeds.push_back(runs[i].seed);
    std::vector<model::Ancestor> ancestors;
    for (const Run* run = &runs[i]; run->parent; run = &runs[*run->parent])
      ancestors.push_back({runs[*run->parent].seed, run->stride});
    std::ranges::reverse(ancestors);
    if (!ancestors.empty()) descents[runs[i].seed] = {runs[i].level, model::lineage_text(ancestors)};
  }
}

}  // namespace firn::sweep
