#pragma once

#include <span>

#include "server/inference/detail/resampler.hpp"

namespace firn::inference::detail {

/// The p value of the F test that all `points` have one mean. Where clusters span points they are
/// blocks, whose own levels are removed first. It is `not_available` without replicates.
double one_way_test(std::span<const Observation> observations, std::size_t points);

}  // namespace firn::inference::detail
