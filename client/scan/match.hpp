#pragma once

#include "common/value.hpp"
#include "firn/v1/analysis.pb.h"

namespace firn::client {

/// The results that `match_answer` reads.
std::vector<std::string> columns_to_match();

/// The random field whose samples have the mean modulus, the mean strength and the scatter of strength of a
/// scan's pieces, from the runs of a study that pieces.hpp describes. Brittle samples are in proportion to
/// their mean modulus and strength, so only the exponent is interpolated. Throws std::invalid_argument.
v1::Answer match_answer(const std::vector<Record>& runs);

}  // namespace firn::client
