#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "server/inference/censoring.hpp"

// Subset simulation (Au and Beck, 2001): which samples to break, so that each level has a tenth of the
// probability of the one before. docs/tails.md has the method.
namespace firn::inference {

struct TailAim {
  /// The weakest of so many samples starts a chain of so many.
  static constexpr int chain_length = 10;

  double probability = 0;
  std::int64_t per_level = 500;

  std::int64_t chains() const { return per_level / chain_length; }
  int levels() const;
  /// Of the first so many levels. A chain's first sample has been broken already.
  std::int64_t runs_of(int levels) const { return per_level + (levels - 1) * (per_level - chains()); }
  std::int64_t runs() const { return runs_of(levels()); }
  int level_of(std::int64_t realization) const;
};

/// That of a strength under the bound which ends this level.
double probability_after(int level);

/// It goes in stages, in which every chain takes one step, and looks at nothing but whole stages. So its runs
/// do not depend on the order in which they finish.
class SubsetSimulation {
 public:
  struct Run {
    std::int64_t seed = 0;  ///< Of its fresh field. It follows from the parent's seed and the stride.
    int level = 1;
    std::optional<std::size_t> parent;
    /// β in per cent. The Gaussian field is √(1 − β²) times the parent's, plus β times the fresh one.
    int stride = 0;
    std::optional<Strength> strength;
  };
  struct Level {
    /// Runs, one step of all chains after the other. A chain that refuses a step repeats its run.
    std::vector<std::size_t> states;
    std::vector<std::size_t> starts;  ///< Each chain's place among the states of the level before.
    std::vector<std::size_t> order;   ///< The places of the states, weakest first, once all are there.
    std::int64_t accepted = 0;
  };
  /// Nothing for a run that has not finished.
  using Strengths = std::function<std::optional<Strength>(const Run&)>;

  /// Goes as far as the finished runs allow. `seeds` are those of the first level.
  SubsetSimulation(const TailAim& aim, std::span<const std::int64_t> seeds, const Strengths& strengths);

  const TailAim& aim() const { return aim_; }
  /// In the order of their realizations. Only the last stage can have unfinished ones.
  const std::vector<Run>& runs() const { return runs_; }
  /// Those that have begun.
  const std::vector<Level>& levels() const { return levels_; }
  /// Whether too few samples broke for the next level to start from.
  bool is_stranded() const { return stranded_; }

 private:
  bool is_weaker(std::size_t run, std::size_t other) const;
  bool finish_stage(std::size_t first, const Strengths& strengths);
  void rank_states();
  void propose_steps();
  void take_steps(std::size_t bound);

  TailAim aim_;
  std::vector<Run> runs_;
  std::vector<Level> levels_;
  int stride_ = 60;
  bool stranded_ = false;
};

}  // namespace firn::inference
