#pragma once

#include "server/figures/kinds.hpp"

// What the figures of fits share.
namespace firn::figures {

/// The best model, for a caption.
std::string model_text(const server::Fitted& fitted);

/// As arrange, for the rows that were fitted. Also gives the figure the fit's notes. An empty `x` means a
/// distribution, which one value cannot show.
std::vector<Slot> arrange_fit(Figure& figure, const server::Fitted& fitted, const v1::PlotRequest& request,
                              Names axes, const std::string& x);

/// An even spread along a Weibull plot's ordinate, which keeps the whole lower tail.
std::vector<Point> thinned_for_weibull(const std::vector<inference::PlotPoint>& all, std::int64_t origin);

}  // namespace firn::figures
