#pragma once

#include <string>
#include <vector>

#include "server/inference/censoring.hpp"
#include "server/inference/fit.hpp"

namespace firn::inference {

/// One family of distributions, fitted to a group by maximum likelihood.
struct FamilyFit {
  std::string name;  ///< "weibull", "gumbel" (of minima) or "lognormal".
  /// Gumbel's are those of y, the others' those of ln y: for Weibull, ln(scale) and 1/shape.
  double location = not_available;
  double width = not_available;
  double aic = not_available;
  double delta_aic = not_available;
  double weight = not_available;

  double quantile(double probability) const;
  /// Its standard error, for a fit to so many values.
  double error(double probability, double count) const;
};

/// By rising AIC. None if the values have no scatter.
std::vector<FamilyFit> fit_families(const std::vector<Strength>& values);

struct WeibullGroup {
  Group group;
  std::size_t censored = 0;
  std::vector<PlotPoint> points;  ///< Every other value of the group, ascending.
  Estimate shape;                 ///< If not determined, the members below are unset too.
  Estimate scale;
  double anderson_darling = not_available;  ///< Not for a group with censored values.
  double p_value = not_available;           ///< Small where Weibull fits badly. Needs the bootstrap.
  std::vector<FamilyFit> families;          ///< By rising AIC.
};

/// Fits a Weibull distribution to `options.y` in each combination of `group_by`, tests the fit, and
/// compares it with other families. To share parameters between groups, use fit_models.
/// Throws std::invalid_argument for bad input.
std::vector<WeibullGroup> fit_weibull(const Dataset& data, const std::vector<std::string>& group_by,
                                      const FitOptions& options = {});

}  // namespace firn::inference
