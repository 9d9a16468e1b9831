#pragma once

// What calibrations on strengths and on curves share. They work on places in the unit cube of the sweep.

#include <cmath>

#include "server/inference/calibration.hpp"

namespace firn::inference::detail {

using Place = std::vector<double>;

/// An interval may reach this far beyond the sweep, as a share of its range. The best value may not.
inline constexpr double overhang = 0.25;

/// Takes a parameter's swept range to [0, 1].
struct Ruler {
  Interval swept;
  bool logarithmic = false;

  double place(double value) const {
    return logarithmic ? std::log(value / swept.lower) / std::log(swept.upper / swept.lower)
                       : (value - swept.lower) / (swept.upper - swept.lower);
  }
  double value(double place) const {
    return logarithmic ? swept.lower * std::pow(swept.upper / swept.lower, place)
                       : std::lerp(swept.lower, swept.upper, place);
  }
  Interval searched() const {
    return {logarithmic || swept.lower < 0 ? -overhang : std::max(-overhang, place(0)), 1 + overhang};
  }
};

/// `swept` has the parameters' values at each point. Throws std::invalid_argument for one that has only one.
std::vector<Ruler> rulers_for(const std::vector<FreeParameter>& free,
                              const std::vector<std::vector<double>>& swept);

/// Values as places, or places as values.
std::vector<double> converted(std::vector<double> all, const std::vector<Ruler>& rulers,
                              double (Ruler::*convert)(double) const);

/// Gives a result that has its correlations the best values and the parameters, with the reasons why the data
/// do not determine some. An end of an interval that the search did not find is infinite.
void appraise(const std::vector<FreeParameter>& free, const std::vector<Ruler>& rulers, const Place& best,
              const std::vector<Interval>& intervals, Calibration& result);

}  // namespace firn::inference::detail
