#pragma once

#include <functional>

#include "server/web/summary.hpp"
#include "server/web/views.hpp"

namespace firn::web {

/// As many as the page has colours that everyone can tell apart.
inline constexpr std::size_t most_series = 7;
inline constexpr std::size_t most_marks = 80;  // in a series
inline constexpr int panels_a_page = 6;

/// Gives the [x, y] pairs of a line through a series, from its first point to its last; or null.
using Line = std::function<Json(const Summary::Point& first, const Summary::Point& last)>;

/// The means of the argument `y` against the axis `x`, with a series for each value of the axis `by` and a
/// panel for each combination of the other axes. Series and marks beyond the limits above are thinned evenly,
/// and a note says so. Null if there is no axis or no point.
Json chart_json(const Summary& summary, const Request& request, const Line& line = {});

}  // namespace firn::web
