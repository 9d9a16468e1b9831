#pragma once

#include "server/inference/detail/design.hpp"
#include "server/inference/fit.hpp"

namespace firn::inference::detail {

/// Fits the model of any distribution by maximum likelihood. Fills in everything but the information
/// criteria.
ModelFit fit_distribution(const Dataset& data, const Model& model, Design design, const FitOptions& options);

/// The same for one block of `fit.model`: fills in its estimates, and adds to the fit's likelihood and count.
void add_block(const Dataset& data, const Block& block, const FitOptions& options, Design& design,
               ModelFit& fit);

}  // namespace firn::inference::detail
