#pragma once

#include <vector>

#include "firn/v1/documents.pb.h"
#include "server/figures/figure.hpp"

namespace firn::figures {

/// The slice and the histogram; and, if a window was measured, the correlations and the marginal. Throws
/// std::invalid_argument for a view whose parts do not fit together.
std::vector<Figure> scan_figures(const v1::ScanView& view);

}  // namespace firn::figures
