#pragma once

#include <vector>

#include "server/inference/fit.hpp"

namespace firn::inference::detail {

/// Fits Weibull models, in the order given, and fills in everything but the information criteria.
///
/// A group without scatter has an unbounded likelihood. Its rows are left out of every model, because
/// AIC compares only fits to the same rows. A model that would leave no rows is itself left unfitted.
std::vector<ModelFit> fit_weibull_models(const Dataset& data, const std::vector<Model>& models,
                                         const FitOptions& options);

}  // namespace firn::inference::detail
