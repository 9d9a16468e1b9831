#pragma once

#include "server/answers/presentation.hpp"
#include "server/figures/figure.hpp"

namespace firn::web {

/// A figure's sketch, as page/figure.js draws it. Places are shares of an axis, from 0 to 1. `with_values`
/// adds the values of the pictures' cells.
server::Json figure_json(const figures::Figure& figure, bool with_values = false);

}  // namespace firn::web
