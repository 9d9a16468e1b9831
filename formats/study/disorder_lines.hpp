#pragma once

#include <string>
#include <vector>

#include "model/field/estimate.hpp"
#include "model/parameters/disorder.hpp"

namespace firn::model {

inline constexpr const char* axis_lengths[] = {"correlation_length_x", "correlation_length_y",
                                               "correlation_length_z"};

/// The lines of a study's [parameters] that give a property the estimated field, whose lengths are in metres.
std::vector<std::string> disorder_lines(const field::Estimate& estimate, PropertyIndex property);

}  // namespace firn::model
