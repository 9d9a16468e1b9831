#pragma once

#include <optional>
#include <vector>

#include "server/inference/subset.hpp"
#include "server/inference/weibull.hpp"

// Quantiles that assume no form of the tail.
namespace firn::inference {

struct Quantile {
  double value = not_available;
  Interval interval;
};

/// Between two of the ascending values. Nothing if too few lie beyond it for that.
std::optional<Quantile> empirical_quantile(std::span<const double> ascending, double probability,
                                           double confidence);

/// How a family that was fitted to the first level compares with the deeper ones.
struct TailVerdict {
  FamilyFit family;
  /// The least power of ten down to which the two agree, within their errors and a fifth; 1 if they do at
  /// none.
  double holds_to = 1;
  double error = not_available;  ///< Of its strength at the tail's reach, as a share.
};

/// The distribution of strength that the finished levels of a subset simulation show.
class Tail {
 public:
  /// `scale` turns the strengths into what is asked for, such as loads.
  explicit Tail(const SubsetSimulation& simulation, double scale = 1);

  int levels() const { return static_cast<int>(levels_.size()); }
  /// The least probability that it has a quantile for, if it has any level.
  double reach() const { return probability_after(levels()); }
  bool reaches(double probability) const { return levels() > 0 && probability >= reach() * (1 - 1e-9); }
  /// For a probability that it reaches, up to that which ends the first level.
  Quantile quantile(double probability, double confidence) const;
  /// Ascending. Each level gives the probabilities that the next one does not.
  std::vector<PlotPoint> points() const;
  /// Those that hold furthest come first, and of those the nearest.
  std::vector<TailVerdict> verdicts() const;
  /// The runs that ended unbroken under the bound which ends their level, and so may be weak ones.
  std::int64_t doubtful_runs() const { return doubtful_; }
  /// Whether the chains of a level hardly moved, as among equal strengths. They may then miss weaker samples.
  bool is_stuck() const { return stuck_; }

 private:
  struct Level {
    std::vector<Strength> ascending;
    std::vector<std::size_t> chains;   // of those
    std::vector<std::size_t> parents;  // for each chain, the one that it began in
  };

  int level_with(double probability) const;
  double strength_at(double probability) const;
  /// The variance of the probability's logarithm, if a chain's luck lasts for so many further levels.
  double variance(double probability, int generations) const;

  std::vector<Level> levels_;
  std::int64_t doubtful_ = 0;
  bool stuck_ = false;
};

}  // namespace firn::inference
