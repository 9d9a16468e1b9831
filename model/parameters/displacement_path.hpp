#pragma once

#include <string>
#include <vector>

#include "common/value.hpp"

namespace firn::model {

/// The text of a displacement_path, such as "0.05 mm, 0 mm, 0.1 mm", with only its turns and its end and in
/// one spelling. Throws std::invalid_argument.
std::string plain_path(const std::string& given);

/// In metres, of such a text: up to the first, down to the second, and so on. None for a missing value.
std::vector<double> goals_of_path(const Value& path);

}  // namespace firn::model
