#pragma once

#include <vector>

#include "model/field/marginal.hpp"

namespace firn::field::detail {

struct Moments {
  double mean = 0;
  double deviation = 0;
};

struct MarginalFit {
  MarginalFamily family = MarginalFamily::log_normal;
  double distance = 0;  // Kolmogorov and Smirnov's
};

double share_under(const std::vector<float>& sorted, double value);

// Of the continuous families. The log-normal gets the moments `logs` of its logarithm, and the others
// `plain`.
MarginalFit nearest_marginal(const std::vector<float>& sorted, Moments plain, Moments logs);

}  // namespace firn::field::detail
