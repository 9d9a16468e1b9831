#pragma once

#include <span>
#include <vector>

#include "server/inference/dataset.hpp"

namespace firn::inference {

struct Strength {
  double value = 0;
  bool censored = false;  ///< The sample did not break, so its strength is above `value`.
};

/// Those of some rows, ascending. Of equal values, the censored ones come last.
std::vector<Strength> strengths_of(const Dataset& data, std::span<const double> values,
                                   std::span<const std::size_t> rows);

/// A point of a Weibull plot, which is straight in ln(value) and ln(-ln(1 - probability)).
struct PlotPoint {
  double value = 0;
  double probability = 0;  ///< The median rank, (i - 0.3)/(n + 0.4).
};

/// A point for each of the ascending strengths that is not censored. The ranks i are Johnson's, who shares
/// those of the censored ones among all that follow.
std::vector<PlotPoint> plot_points(std::span<const Strength> strengths);

}  // namespace firn::inference
