#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "server/inference/detail/unknowns.hpp"

namespace firn::inference::detail {

inline constexpr std::string_view no_convergence =
    "the fit did not converge; try a model with fewer coefficients";

/// The best fit of one block, in terms of its unknowns.
struct Solution {
  const Model& model;
  const Unknowns& unknowns;
  const std::vector<double>& x;
  bool converged = false;
  std::size_t rank = 0;        ///< Of the design.
  double freedom = 0;          ///< Of the residuals.
  std::vector<double> errors;  ///< The standard ones; none if the fit lies where it has none.
  /// Null for none. An upper end is infinite where too many resamples show no fall of strength.
  std::function<std::vector<Interval>()> bootstrap;
};

/// Fills in the block's estimates, and marks those that the data do not determine.
void judge(const Solution& solution, const Block& block, const FitOptions& options,
           std::vector<Estimate>& estimates);

}  // namespace firn::inference::detail
