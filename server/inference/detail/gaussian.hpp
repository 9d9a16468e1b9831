#pragma once

#include <optional>
#include <span>

#include "server/inference/censoring.hpp"

namespace firn::inference::detail {

struct GaussianFit {
  double mean = 0, deviation = 0, log_likelihood = 0;
};

/// By maximum likelihood. The values that are not censored must scatter. Nothing if it does not converge.
std::optional<GaussianFit> fit_gaussian(std::span<const Strength> sample);

}  // namespace firn::inference::detail
