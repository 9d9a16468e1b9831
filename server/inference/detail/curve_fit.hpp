#pragma once

#include "server/inference/detail/design.hpp"
#include "server/inference/fit.hpp"

namespace firn::inference::detail {

/// Fits the model of a curve by least squares. Fills in everything but the information criteria.
ModelFit fit_curve(const Dataset& data, const Model& model, Design design, const FitOptions& options);

}  // namespace firn::inference::detail
