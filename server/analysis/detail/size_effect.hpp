#pragma once

#include "server/analysis/detail/design.hpp"
#include "server/analysis/fit.hpp"

namespace firn::analysis::detail {

/// Fits an Irwin or Duxbury model, and judges which estimates the data determine.
/// Fills in everything but the information criteria.
ModelFit fit_size_effect(const Dataset& data, const Model& model, Design design, const FitOptions& options);

}  // namespace firn::analysis::detail
