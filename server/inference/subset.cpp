#include "server/inference/subset.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "server/inference/detail/random.hpp"

namespace firn::inference {

int TailAim::levels() const {
  constexpr double rounding = 1e-9;
  return static_cast<int>(std::ceil(-std::log(probability) / std::log(chain_length) - rounding));
}

int TailAim::level_of(std::int64_t realization) const {
  int level = 1;
  while (runs_of(level) < realization) ++level;
  return level;
}

double probability_after(int level) { return 1 / std::pow(TailAim::chain_length, level); }

SubsetSimulation::SubsetSimulation(const TailAim& aim, std::span<const std::int64_t> seeds,
                                   const Strengths& strengths)
    : aim_(aim), levels_(1) {
  for (const std::int64_t seed : seeds) {
    levels_[0].states.push_back(runs_.size());
    runs_.push_back({.seed = seed});
  }
  if (!finish_stage(0, strengths)) return;
  rank_states();
  while (std::ssize(levels_) < aim.levels() && !stranded_) {
    const Level& last = levels_.back();
    const std::size_t bound = last.states[last.order[aim.chains()]];
    Level next{.starts = {last.order.begin(), last.order.begin() + aim.chains()}};
    for (const std::size_t start : next.starts) next.states.push_back(last.states[start]);
    levels_.push_back(std::move(next));
    for (int step = 1; step < TailAim::chain_length; ++step) {
      propose_steps();
      if (!finish_stage(runs_.size() - aim.chains(), strengths)) return;
      take_steps(bound);
    }
    rank_states();
  }
}

// A sample that did not break counts as strong. Seeds are random, so they part equal strengths fairly.
bool SubsetSimulation::is_weaker(std::size_t run, std::size_t other) const {
  const auto key = [](const Run& one) {
    return std::tuple(one.strength.value().censored, one.strength.value().value, one.seed);
  };
  return key(runs_[run]) < key(runs_[other]);
}

bool SubsetSimulation::finish_stage(std::size_t first, const Strengths& strengths) {
  bool finished = true;
  for (Run& run : std::span(runs_).subspan(first)) {
    run.strength = strengths(run);
    finished = finished && run.strength;
  }
  return finished;
}

void SubsetSimulation::rank_states() {
  Level& level = levels_.back();
  level.order.resize(level.states.size());
  std::iota(level.order.begin(), level.order.end(), std::size_t{0});
  std::ranges::stable_sort(
      level.order, [&](std::size_t a, std::size_t b) { return is_weaker(level.states[a], level.states[b]); });
  stranded_ = runs_[level.states[level.order[aim_.chains()]]].strength.value().censored;
}

// Stored runs are found by their seeds, so neither these nor the strides may ever change.
void SubsetSimulation::propose_steps() {
  constexpr std::size_t seeds = (std::size_t{1} << 53) - 1;  // that are exact as a double, without zero
  const int level = static_cast<int>(levels_.size());
  for (const std::size_t parent : std::span(levels_.back().states).last(aim_.chains())) {
    detail::Random random(runs_[parent].seed, runs_.size() << 16 | level << 8 | stride_);
    runs_.push_back({static_cast<std::int64_t>(1 + random.index(seeds)), level, parent, stride_});
  }
}

void SubsetSimulation::take_steps(std::size_t bound) {
  constexpr double best_acceptance = 0.44;
  Level& level = levels_.back();
  std::int64_t accepted = 0;
  for (std::size_t run = runs_.size() - aim_.chains(); run < runs_.size(); ++run) {
    const bool accepts = is_weaker(run, bound);
    level.states.push_back(accepts ? run : runs_[run].parent.value());
    accepted += accepts ? 1 : 0;
  }
  level.accepted += accepted;
  // In whole per cent and without a maths library, so that every machine finds the same. Under 3, rounding
  // would keep it from ever growing.
  const double acceptance = static_cast<double>(accepted) / static_cast<double>(aim_.chains());
  stride_ = std::clamp(static_cast<int>(std::lround(stride_ * (1 + acceptance - best_acceptance))), 3, 100);
}

}  // namespace firn::inference
