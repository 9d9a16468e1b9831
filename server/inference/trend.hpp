#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/inference/dataset.hpp"
#include "server/inference/summary.hpp"

namespace firn::inference {

struct TrendOptions {
  std::string axis = "m";
  std::string y = "peak_stress";
  std::vector<std::string> group_by;  ///< Each combination is tested on its own.
  double tolerance = 0.05;            ///< As a share of the mean at the largest axis value.
  double confidence = 0.95;
};

enum class Verdict {
  converged,      ///< Shown to stay within the tolerance over at least the upper half of the axis.
  trend,          ///< Not shown to be converged, and shown to depend on the axis.
  not_decidable,  ///< Neither. The absence of a significant trend is no proof of convergence.
};

/// "converged", "trend" or "not decidable".
std::string_view verdict_name(Verdict verdict);

/// The rows at one value of the axis.
struct TrendLevel {
  double axis = 0;
  std::size_t count = 0;
  double mean = not_available;
  double deviation = not_available;
  double difference = not_available;  ///< From the last level's mean, as a share of that mean's size.
  Interval difference_interval;       ///< Of zero width if no level has replicates.
};

/// A figure that cannot be computed is `not_available`.
struct Trend {
  Group group;
  std::vector<TrendLevel> levels;  ///< Ascending.
  double slope = not_available;    ///< Of the least-squares line, in units of y per unit of the axis.
  double slope_error = not_available;
  Interval slope_interval;
  double p_value = not_available;          ///< Of a zero slope.
  double one_way_p_value = not_available;  ///< Of equal means, against any dependence.
  double relative_change = not_available;  ///< The line's rise over the range, as a share of the mean's size.
  Interval relative_change_interval;
  Verdict verdict = Verdict::not_decidable;
  std::optional<double> converged_from;  ///< The least axis value from which `converged` holds.
  std::string reason;                    ///< The verdict's grounds, in a sentence without units.
};

/// Tests whether a column depends on a numeric axis. Rows of one cluster are compared in pairs.
/// Throws std::invalid_argument for bad input.
std::vector<Trend> test_trend(const Dataset& data, const TrendOptions& options = {});

}  // namespace firn::inference
