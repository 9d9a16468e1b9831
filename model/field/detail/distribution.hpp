#pragma once

#include "model/field/detail/numerics.hpp"
#include "model/field/marginal.hpp"

namespace firn::field::detail {

// A marginal before its power and up to a scale, in logarithms so that the tails keep their digits.
struct Distribution {
  Function log_quantile;  // phi -> ln F^-1(G(phi))
  Function log_moment;    // g -> ln E[X^g], infinite where the moment is
};

// Throws std::invalid_argument for parameters that the family cannot take.
Distribution distribution(const Marginal& marginal);

}  // namespace firn::field::detail
