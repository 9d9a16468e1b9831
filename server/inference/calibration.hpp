#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "server/inference/prediction.hpp"

// The parameters of a material from its measured strengths. docs/calibration.md has the method.
namespace firn::inference {

inline constexpr std::size_t most_free_parameters = 4, most_calibration_points = 400;

struct FreeParameter {
  std::string name;
  bool logarithmic = false;  ///< Strength is nearer to a power of it than to a straight line.
};

template <class Run>
struct SweepPoint {
  std::vector<double> values;  ///< Of the free parameters.
  std::vector<Run> runs;
};

/// One kind of specimen, as the sweep and the laboratory have tested it. The specimens' sizes are not used.
struct Trial {
  using Point = SweepPoint<Specimen>;
  std::vector<Point> sweep;
  std::vector<Specimen> measured;
};

struct Calibration {
  struct Found {
    /// An end of the interval is infinite if neither the data nor the sweep bound it.
    double value = not_available;
    Interval interval;
    Interval swept;
    bool determined = true;
    std::string reason;
    bool at_edge = false;
    std::vector<std::string> inseparable_from;
    /// Pairs of a value and how much worse the best fit is with it, as -2 ln(ratio of likelihoods).
    std::vector<std::array<double, 2>> profile;
  };
  /// The geometric mean, and the deviation of the logarithm.
  struct Comparison {
    std::size_t count = 0;
    double measured_mean = not_available, measured_scatter = not_available;
    double fitted_mean = not_available, fitted_scatter = not_available;
  };

  std::vector<Found> parameters;
  std::vector<Comparison> trials;
  std::vector<std::vector<double>> correlations;
  std::vector<double> best;                 ///< Also where it is arbitrary.
  std::vector<std::vector<double>> region;  ///< A grid of the values whose profiles are the intervals.
  double threshold = 0;                     ///< Of the profiles, at the intervals' ends.
  bool uses_scatter = true;                 ///< Not with a sweep that has none.
  double p_value = not_available;           ///< Small if even the best values miss the measurements.
  bool misses = false;                      ///< The same for curves, which have no such test.

  /// A parameter's best value, or the edge of the sweep beyond which that lies.
  double best_swept(std::size_t i) const {
    return std::clamp(best[i], parameters[i].swept.lower, parameters[i].swept.upper);
  }

  bool fits() const {
    constexpr double least_p_value = 0.001;
    return !(p_value < least_p_value) && !misses;
  }
};

/// Throws std::invalid_argument unless so many parameters can be free.
void check_free_count(std::size_t count);

/// Throws std::invalid_argument for a sweep or measurements that cannot be used.
Calibration calibrate(const std::vector<FreeParameter>& free, const std::vector<Trial>& trials,
                      double confidence = 0.95);

}  // namespace firn::inference
