#pragma once

#include <string>

#include "model/parameters/settings.hpp"

namespace firn::model {

/// What was wrong with every run of this custom specimen before solver revision 2, as FaultFinder words it.
std::string fault_of_custom(Settings settings);

}  // namespace firn::model
